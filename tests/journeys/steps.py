"""What a planner does in the browser, for the journeys to string together."""

from playwright.sync_api import expect

from inventory.tables import write_folder

LONG = 300_000  # milliseconds; a new installation compiles the engine first


def upload(page, shop, folder):
    write_folder(shop, folder)
    page.get_by_role("link", name="Upload", exact=True).click()
    page.set_input_files("input[name=files]", sorted(folder.glob("*.csv")))
    page.get_by_role("button", name="Read the files").click()
    page.get_by_role("button", name="Import", exact=True).click()
    page.get_by_role("button", name="Compute the next plan").wait_for()


def start_run(page, seconds=0, rules=""):
    page.get_by_role("link", name="Plan it alone").click()
    page.get_by_label("Improve for").fill(str(seconds))
    page.get_by_label("Rules of your own").fill(rules)
    page.get_by_role("button", name="Compute variants").click()


def wait_for_status(page, status):
    expect(page.get_by_role("heading", level=1)).to_contain_text(status, timeout=LONG)


def drawn(page):
    """Waits for the Gantt charts, and returns the time range of each."""
    page.locator("[data-gantt][aria-busy=false]").wait_for()
    return page.locator(".gantt-plot").evaluate_all("plots => plots.map(plot => plot.layout.xaxis.range)")


def point_at(page, locator):
    """A chart listens on a layer of its own, so the mouse goes to the place rather than to the element."""
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    place = (box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.mouse.move(*place, steps=3)
    return place


def publish(page, comment=""):
    page.get_by_label("Comment").fill(comment)
    page.get_by_role("button", name="Publish").click()
    wait_for_status(page, "Current")


def bar(page, lot=None):
    """The middle of a lot's first bar, or of the widest that can be dragged, and the pixels of a second and a row."""
    plot = page.locator(".gantt-plot").first
    plot.evaluate("plot => scrollBy(0, Math.max(plot.getBoundingClientRect().top - innerHeight / 2, 0))")
    return plot.evaluate(
        """(plot, lot) => {
          const { xaxis, yaxis } = plot._fullLayout, box = plot.getBoundingClientRect();
          const x = (second) => box.left + xaxis._offset + xaxis.l2p(second);
          const y = (row) => box.top + yaxis._offset + yaxis.l2p(row);
          const [found] = plot.data
            .flatMap((t) => t.y.map((row, i) => (
              { row, middle: t.base[i] + t.x[i] / 2, length: t.x[i], lot: t.customdata[i] })))
            .filter((b) => (lot ? b.lot === lot : b.lot) && b.middle > xaxis.range[0] && b.middle < xaxis.range[1])
            .filter((b) => document.elementFromPoint(x(b.middle), y(b.row))?.matches(".gantt-window"))
            .sort((a, b) => (lot ? a.middle - b.middle : b.length - a.length));
          return { lot: found.lot, x: x(found.middle), y: y(found.row), second: xaxis._m, row: yaxis._m };
        }""",
        lot,
    )


def lots_drawn(page, traced=False):
    """For each chart, the lots of its bars or of its traced bars."""
    lots = "(plots, at) => plots.map(plot => plot.data.slice(at, at + 2).flatMap(trace => trace.customdata))"
    return page.locator(".gantt-plot").evaluate_all(lots, 2 * traced)


def swipe(page, x, y, across=0, down=0):
    """With a finger. One that does not move is a tap."""
    screen = page.context.new_cdp_session(page)
    screen.send("Emulation.setTouchEmulationEnabled", {"enabled": True})
    screen.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [{"x": x, "y": y}]})
    for share in (0.25, 0.5, 0.75, 1) if across or down else ():
        point = {"x": x + share * across, "y": y + share * down}
        screen.send("Input.dispatchTouchEvent", {"type": "touchMove", "touchPoints": [point]})
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    screen.detach()


def computed(site, shop, folder):
    """Uploads a shop through the API, and returns its run by two rules."""
    write_folder(shop, folder)
    asked = {"snapshot": site.upload(sorted(folder.glob("*.csv"))), "rules": ["edd", "lpt"], "seconds": 0}
    return site.finished(site.api("runs/", asked)["id"])


def drag(page, bar, seconds=0, rows=0):
    page.mouse.move(bar["x"], bar["y"])
    page.mouse.down()
    page.mouse.move(bar["x"] + seconds * bar["second"], bar["y"] + rows * bar["row"], steps=2)
    page.mouse.up()
