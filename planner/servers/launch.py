"""Runs gunicorn or Celery as `python -m` would, but keeps them from importing what lies in the working folder.

Both put that folder at the front of the path, where somebody's `inventory.py` would stand in for our package.
"""

import runpy
import sys
from importlib.machinery import FileFinder
from pathlib import Path


def ignore_working_folder() -> None:
    """Whoever adds it to the path from now on finds no module there."""
    folder = Path.cwd()
    if any(Path(entry).resolve() == folder for entry in sys.path):
        return  # Ordo is installed there, or the user asked for it

    def find_nothing_there(entry: str) -> FileFinder:
        if Path(entry).resolve() != folder:
            raise ImportError("This is for the other hooks.")
        return _EmptyFolder(entry)

    sys.path_hooks.insert(0, find_nothing_there)


class _EmptyFolder(FileFinder):
    def find_spec(self, fullname: str, target: object = None) -> None:
        return None


if __name__ == "__main__":
    ignore_working_folder()
    del sys.argv[0]
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
