"""What a release offers to Python programs: each public function and class, with the names of its arguments.

python -m tests.planner.released_names VERSION

The engine offers only what the rest of Ordo imports from it, less its compiled loops.
"""

import ast
import inspect
import json
import os
import sys
from dataclasses import is_dataclass
from importlib import import_module
from pathlib import Path

LISTS = Path(__file__).with_name("released")
PACKAGES = ("planner", "inventory", "scheduling")
ENGINE = "scheduling.engine"
COMPILED = ("kernel", "routine", "inline")


def sources(root, *folders):
    """The syntax tree of each module, by its name."""
    files = [file for folder in folders for file in sorted((root / folder).rglob("*.py"))]
    named = {".".join(file.relative_to(root).parts)[:-3].removesuffix(".__init__"): file for file in files}
    return {name: ast.parse(file.read_text()) for name, file in named.items()}


def imports(tree):
    """(module, name) for each `from module import name`."""
    statements = (node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom))
    return [(statement.module or "", alias.name) for statement in statements for alias in statement.names]


def parameters(thing):
    """None where the arguments are a framework's business, as with a model or a form."""
    is_record = is_dataclass(thing) or hasattr(thing, "_fields")
    if not (is_record if inspect.isclass(thing) else inspect.isfunction(inspect.unwrap(thing))):
        return None
    every = inspect.signature(thing).parameters.values()
    return [each for each in every if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]


def written(parameter):
    """`name`, with `*` before it if it can only be given by name, and `=` after it if it can be left out."""
    only_by_name, is_optional = parameter.kind is parameter.KEYWORD_ONLY, parameter.default is not parameter.empty
    return "*" * only_by_name + parameter.name + "=" * is_optional


def offered(root):
    outside = [tree for name, tree in sources(root, *PACKAGES, "benchmarks").items() if not name.startswith(ENGINE)]
    from_engine = {name for tree in outside for module, name in imports(tree) if module.startswith(ENGINE)}
    listed = {}
    for name, tree in sources(root, *PACKAGES).items():
        if ".migrations" in name or name.endswith("__main__"):
            continue
        module = import_module(name)
        public = list(getattr(module, "__all__", ()))
        for node in tree.body:
            if isinstance(node, ast.FunctionDef | ast.ClassDef) and not node.name.startswith("_"):
                is_compiled = any(ast.unparse(decorator) in COMPILED for decorator in node.decorator_list)
                if not name.startswith(ENGINE) or (node.name in from_engine and not is_compiled):
                    public.append(node.name)
        for each in public:
            listed[f"{name}:{each}"] = " ".join(map(written, parameters(getattr(module, each)) or ()))
    return listed


if __name__ == "__main__":
    import django

    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    (LISTS / f"{sys.argv[1]}.json").write_text(json.dumps(offered(Path.cwd()), indent=0) + "\n")
