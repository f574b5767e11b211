"""gunicorn's hooks."""

import threading


def post_worker_init(_worker: object) -> None:
    """Loads what the first pages will need. After an upgrade that means compiling, so nothing waits."""
    from scheduling.jobs.preloading import preload

    threading.Thread(target=preload, daemon=True).start()
