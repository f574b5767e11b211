from contextlib import nullcontext

import pytest

from tests.scheduling.site.shops import computed, one_lathe


@pytest.fixture(autouse=True)
def no_heartbeat(db, monkeypatch):
    """Its thread has a connection of its own, which cannot see into a test's transaction. Journeys cover it."""
    monkeypatch.setattr("scheduling.jobs.run_tasks.Claim.beating", lambda claim: nullcontext())


@pytest.fixture
def run():
    """Two variants of `one_lathe`: B first, which is the best, and A first."""
    return computed(one_lathe())
