from contextlib import nullcontext

import pytest

from tests.scheduling.site.shops import at


@pytest.fixture(autouse=True)
def no_heartbeat(db, monkeypatch):
    monkeypatch.setattr("scheduling.jobs.run_tasks.Claim.beating", lambda claim: nullcontext())


@pytest.fixture(autouse=True)
def few_rules(monkeypatch):
    """Two of the hundred standard variants are enough to see what a next plan starts from."""
    from scheduling.engine.variants import Recipe

    recipes = [Recipe("edd", "non-delay"), Recipe("spt", "non-delay")]
    monkeypatch.setattr("scheduling.jobs.building.standard_recipes", lambda problem: recipes)


@pytest.fixture
def client(client_as):
    return client_as("planner")


@pytest.fixture
def api(api_as):
    return api_as("planner")


@pytest.fixture
def clock(monkeypatch, settings):
    """clock(3) sets the time to three hours after the first snapshot."""
    settings.SESSION_COOKIE_AGE = 10**9
    return lambda hour: monkeypatch.setattr("django.utils.timezone.now", lambda: at(hour))
