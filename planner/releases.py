"""Keeps a release away from what a later one has stored."""

from importlib.metadata import version

from packaging.version import InvalidVersion, Version


def this_release() -> str:
    return version("ordo-planner")


def is_later(release: str) -> bool:
    """A later release may store things in new formats even where it has not changed a table."""
    try:
        return Version(release) > Version(this_release())
    except InvalidVersion:
        return False
