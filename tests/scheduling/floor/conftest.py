from contextlib import nullcontext

import pytest


@pytest.fixture(autouse=True)
def no_heartbeat(monkeypatch):
    monkeypatch.setattr("scheduling.jobs.run_tasks.Claim.beating", lambda claim: nullcontext())
