"""An import hook that answers the names in `planner.moved`, so that programs written for earlier releases still run."""

import sys
from collections import defaultdict
from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from planner.moved import MOVED


class Forwarder(MetaPathFinder):
    """Finds the modules that the table names: one that is still there gains its old names, and one that is gone is
    made up of them."""

    def __init__(self, moved: Mapping[str, str]) -> None:
        self.modules = {old: new for old, new in moved.items() if ":" not in old}
        self.names: dict[str, dict[str, str]] = defaultdict(dict)
        for old, new in moved.items():
            module, _, name = old.partition(":")
            if name:
                self.names[module][name] = new if ":" in new else f"{new}:{name}"
        self.packages = {old.partition(":")[0].rpartition(".")[0] for old in moved}

    def find_spec(self, module: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        is_listed = module in self.modules or module in self.names
        if not is_listed and module not in self.packages:
            return None
        spec = PathFinder.find_spec(module, path)
        if spec is None or spec.origin is None:  # a folder with nothing left but bytecode has no origin
            return ModuleSpec(module, _GoneModule(self), is_package=module in self.packages)
        if is_listed:
            spec.loader = _RemainingModule(self, module, spec.origin)
        return spec

    def look_up(self, module: str, name: str) -> Any:
        if new := self.names.get(module, {}).get(name):
            home, _, new_name = new.partition(":")
            return getattr(import_module(home), new_name)
        if module in self.modules and not name.startswith("__"):
            return getattr(import_module(self.modules[module]), name)
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    def forward(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = lambda name: self.look_up(module.__name__, name)


class _RemainingModule(SourceFileLoader):
    def __init__(self, forwarder: Forwarder, module: str, file: str) -> None:
        super().__init__(module, file)
        self.forwarder = forwarder

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        self.forwarder.forward(module)  # only now, so that a module half imported asks nothing of its parts


class _GoneModule(Loader):
    def __init__(self, forwarder: Forwarder) -> None:
        self.forwarder = forwarder

    def exec_module(self, module: ModuleType) -> None:
        names = set(self.forwarder.names.get(module.__name__, ()))
        if home := self.forwarder.modules.get(module.__name__):
            names |= {name for name in vars(import_module(home)) if not name.startswith("_")}
        vars(module)["__all__"] = sorted(names)
        self.forwarder.forward(module)


def install() -> None:
    if not any(isinstance(finder, Forwarder) for finder in sys.meta_path):
        sys.meta_path.insert(0, Forwarder(MOVED))
