"""Where the names of earlier releases are now. `planner.forwarding` keeps them importable.

| Entry | Means |
| --- | --- |
| `"old.module": "new.module"` | The module moved, with every name that has no entry of its own |
| `"old.module:name": "new.module"` | One name moved, whether or not its old module is still there |
| `"old.module:name": "new.module:other"` | It was renamed |
"""

MOVED: dict[str, str] = {
    # inventory
    #
    # scheduling
    #
    # scheduling.floor
    #
    # scheduling.engine and scheduling.translate
    #
    # planner
}
