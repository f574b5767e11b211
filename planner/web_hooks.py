"""gunicorn's hooks."""

import threading


def post_worker_init(_worker: object) -> None:
    """Loads the pages' kernels ahead of the first chart. After an upgrade that means compiling, so nothing waits."""
    from scheduling.warming import warm_pages

    threading.Thread(target=warm_pages, daemon=True).start()
