"""Follows the links through the whole site, once to each kind of page, in a shop where every name is markup."""

import re
from dataclasses import replace
from decimal import Decimal
from urllib.parse import quote, urlsplit

from axe_playwright_python.sync_playwright import Axe

from inventory.tables.model.records import Downtime, Lot, Machine, Part, Shift, Step
from tests.journeys import steps
from tests.live_site import watched_page
from tests.scheduling.site.shops import MARKUP, at, one_lathe, short_days

FILES = re.compile(r"^/api/|\.\w+$")
NAMING = {
    *("/", "/plans/", "/plans/N/", "/compare/", "/scenarios/N/", "/shop/", "/shop/snapshots/N/"),
    *(f"/variants/N/{tab}" for tab in ("", "orders/", "lots/", "lot/", "load/", "remedies/", "unplanned/", "print/")),
    *(f"/floor/{tab}" for tab in ("", "machine/", "events/", "outlook/", "tables/")),
}


def marked_up_shop():
    a, b = (replace(lot, part=MARKUP) for lot in one_lathe().lots)
    return one_lathe(
        machines=(Machine(MARKUP, MARKUP, MARKUP),),
        shifts=tuple(Shift(MARKUP, each.days, each.start, each.end) for each in short_days().shifts),
        downtime=(Downtime(MARKUP, at(50), at(51), MARKUP),),
        parts=(Part(MARKUP, family=MARKUP),),
        routings=(Step(MARKUP, 10, MARKUP, unit_min=Decimal(60)),),
        lots=(replace(a, name=MARKUP, order=MARKUP), b, Lot(f"{MARKUP} 2", MARKUP, Decimal(1), on_hold=True)),
    )


def first_addresses(site, folder):
    """Of the pages that no link leads to, or whose first link might lead to another journey's shop."""
    run = steps.computed(site, marked_up_shop(), folder)
    plan = site.api(f"variants/{run['best']}/publish/", {"comment": MARKUP})
    start = {"kind": "start", "at": at(0).isoformat(), "lot": MARKUP, "step": 10, "machine": MARKUP}
    site.api("events/", {"key": MARKUP, **start})
    changes = [{"kind": "extra_machine", "like": MARKUP}]
    scenario = site.api("scenarios/", {"name": MARKUP, "snapshot": run["snapshot"], "changes": changes})
    both = "&".join(f"v={each['id']}" for each in run["variants"])
    return [
        f"/variants/{run['best']}/?lot={quote(MARKUP)}&colour=family",
        f"/variants/{run['variants'][1]['id']}/publish/",
        f"/variants/{run['best']}/lot/?name={quote(MARKUP)}",
        f"/compare/?{both}",
        f"/plans/{plan['id']}/",
        f"/scenarios/{scenario['id']}/",
        f"/shop/snapshots/{run['snapshot']}/",
        f"/delivery/?quantity=1&part={quote(MARKUP)}",
    ]


def kind_of(address):
    return re.sub(r"/\d+/", "/N/", urlsplit(address).path)


def test_every_page_shows_markup_as_text_and_passes_axe(browser, site, tmp_path):
    addresses, faults, naming = first_addresses(site, tmp_path / "shop"), [], set()
    kinds, axe = set(map(kind_of, addresses)), Axe()
    with watched_page(browser, site) as page:
        site.sign_in(page, "admin")
        for address in addresses:  # grows on the way
            assert page.goto(address, timeout=steps.LONG).status == 200, address
            page.wait_for_function("() => !document.querySelector('[aria-busy=true], .htmx-request')")
            if kind_of(address) == "/variants/N/load/":
                page.locator("#heat image").wait_for()
            assert page.locator("main img").count() == 0, address
            if MARKUP[:12] in page.locator("main").text_content():
                naming.add(kind_of(address))
            found = axe.run(page).response["violations"]
            faults += [
                (address, f["id"], f["nodes"][0]["html"]) for f in found if f["impact"] in ("serious", "critical")
            ]
            for link in page.locator("a[href]:visible, .menu a").evaluate_all("links => links.map(link => link.href)"):
                if (kind := kind_of(link)) not in kinds and not FILES.search(kind):
                    kinds.add(kind)
                    addresses.append(link)
    assert faults == []
    assert NAMING - naming == set()
