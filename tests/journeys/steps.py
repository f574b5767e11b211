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
    page.get_by_role("button", name="Compute variants").wait_for()


def start_run(page, seconds=0, rules=""):
    page.get_by_role("link", name="Run with options").click()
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
    """Plotly listens on a layer above its bars, so the mouse goes to the place rather than to the element."""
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
    plot = page.locator(".gantt-plot")
    plot.scroll_into_view_if_needed()
    return plot.evaluate(
        """(plot, lot) => {
          const { xaxis, yaxis } = plot._fullLayout, box = plot.getBoundingClientRect();
          const x = (second) => box.left + xaxis._offset + xaxis.l2p(second);
          const y = (row) => box.top + yaxis._offset + yaxis.l2p(row);
          const [found] = plot.data
            .flatMap((t) => t.y.map((row, i) => (
              { row, middle: t.base[i] + t.x[i] / 2, length: t.x[i], lot: t.customdata[i][0] })))
            .filter((b) => (lot ? b.lot === lot : b.lot) && b.middle > xaxis.range[0] && b.middle < xaxis.range[1])
            .filter((b) => y(b.row) > 60 && y(b.row) < innerHeight - 20)
            .sort((a, b) => (lot ? a.middle - b.middle : b.length - a.length));
          return { x: x(found.middle), y: y(found.row), second: xaxis._m, row: yaxis._m };
        }""",
        lot,
    )


def drag(page, bar, seconds=0, rows=0):
    page.mouse.move(bar["x"], bar["y"])
    page.mouse.down()
    page.mouse.move(bar["x"] + seconds * bar["second"], bar["y"] + rows * bar["row"], steps=2)
    page.mouse.up()
