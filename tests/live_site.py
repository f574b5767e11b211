"""Fixtures for journeys: a real `ordo serve`, with its database, broker and worker, and a real browser."""

import http.cookiejar
import json
import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.parse
import urllib.request
import uuid
from contextlib import contextmanager

import psutil
import pytest

PASSWORD = "a long test password"
ORDO = [sys.executable, "-P", "-m", "planner.cli"]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.1)
    return result


def family(site):
    return psutil.Process(site.process.pid).children(recursive=True)


def part(site, word):
    return next(child for child in psutil.Process(site.process.pid).children() if word in " ".join(child.cmdline()))


def alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Site:
    def __init__(self, folder):
        self.data = folder / "site data"
        self.log = folder / "serve.log"
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        foreign = ("DATABASE_URL", "REDIS_URL", "DJANGO_SETTINGS_MODULE", "ORDO_")
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith(foreign)}
        self.environment |= {"ORDO_DATA_DIR": str(self.data), "ORDO_PASSWORD": PASSWORD}
        self.tokens = {}

    @contextmanager
    def serving(self, *flags, until_healthy=True):
        try:
            self.start(*flags, until_healthy=until_healthy)
            yield self
        finally:
            self.stop()

    def start(self, *flags, until_healthy=True):
        with self.log.open("w") as log:
            command = [*ORDO, "serve", "--port", str(self.port), *flags]
            self.process = subprocess.Popen(command, env=self.environment, stdout=log, stderr=log)
        wait_for(lambda: self.process.poll() is not None or self.url in self.log.read_text())
        assert self.process.poll() is None, self.log.read_text()
        wait_for(lambda: not until_healthy or self.healthy())

    def stop(self):
        self.process.terminate()
        self.process.wait(60)

    @property
    def addresses(self):
        """Of the embedded servers, as `DATABASE_URL` and `REDIS_URL`."""
        listed = json.loads((self.data / "addresses.json").read_text())["addresses"]
        return {name: listed[name] for name in ("DATABASE_URL", "REDIS_URL")}

    def ordo(self, *arguments):
        return subprocess.run([*ORDO, *arguments], env=self.environment, capture_output=True, text=True, timeout=120)

    def token(self, role):
        """The token of the user named after `role`, who is added on first use."""
        if role not in self.tokens:
            added = self.ordo("adduser", role, "--role", role)
            assert added.returncode == 0, added.stderr
            self.tokens[role] = added.stdout.split()[-1]
        return self.tokens[role]

    def api(self, path, body=None, role="planner"):
        """GET, or POST when there is a body. Returns the JSON of the answer."""
        return self._ask(path, None if body is None else json.dumps(body).encode(), "application/json", role)

    def upload(self, paths):
        """Imports files through the API, and returns the snapshot's id."""
        return self.send_files("imports/", paths)["snapshot"]

    def send_files(self, route, paths):
        boundary = uuid.uuid4().hex
        head = f'--{boundary}\r\nContent-Disposition: form-data; name="files"; filename="{{}}"\r\n\r\n'
        parts = [head.format(path.name).encode() + path.read_bytes() + b"\r\n" for path in paths]
        body = b"".join([*parts, f"--{boundary}--".encode()])
        return self._ask(route, body, f"multipart/form-data; boundary={boundary}", "planner")

    def finished(self, run_id, seconds=600):
        """Waits for a run to end, and returns it."""
        wait_for(lambda: self.api(f"runs/{run_id}/")["status"] not in ("queued", "running"), seconds)
        return self.api(f"runs/{run_id}/")

    def download(self, path, role="planner"):
        return self._send(path, None, "application/json", role)

    def take_all_back(self):
        """Lifts the decisions and takes back the reports, since both would outlast the next upload."""
        for decision in reversed(self.api("decisions/?page_size=1000")["results"]):
            self._send(f"decisions/{decision['id']}/", None, "application/json", "planner", "DELETE")
        events = self.api("events/?page_size=1000")["results"]
        taken_back = {event["corrects"] for event in events}
        for event in events:
            if event["kind"] != "correction" and event["key"] not in taken_back:
                correction = {"kind": "correction", "corrects": event["key"], "at": event["at"]}
                self.api("events/", correction | {"key": uuid.uuid4().hex})

    def _ask(self, *request):
        return json.loads(self._send(*request))

    def _send(self, path, data, content_type, role, method=None):
        headers = {"Authorization": f"Token {self.token(role)}", "Content-Type": content_type}
        request = urllib.request.Request(f"{self.url}/api/v1/{path}", data, headers, method=method)
        with urllib.request.urlopen(request) as answer:
            return answer.read()

    def healthy(self):
        try:
            with urllib.request.urlopen(f"{self.url}/healthz", timeout=20):
                return True
        except OSError:
            return False

    def sign_in(self, page, role="planner"):
        self.token(role)
        page.goto(f"{self.url}/login/")
        page.get_by_label("User name").fill(role)
        page.get_by_label("Password").fill(PASSWORD)
        page.get_by_role("button", name="Sign in").click()
        page.get_by_role("button", name="Sign out").wait_for()


class Visitor:
    """A signed-in user of the pages, with no browser."""

    def __init__(self, site, name):
        self.url, self.cookies = site.url, http.cookiejar.CookieJar()
        self.opener = urllib.request.build_opener(urllib.request.HTTPCookieProcessor(self.cookies))
        self.get("/login/")
        self.post("/login/", username=name, password=PASSWORD)

    def get(self, path):
        try:
            with self.opener.open(self.url + path) as answer:
                return answer.read()
        except OSError as error:
            error.add_note(path)
            raise

    def post(self, path, **form):
        """Returns the path that the form leads to."""
        form["csrfmiddlewaretoken"] = next(cookie.value for cookie in self.cookies if cookie.name == "csrftoken")
        with self.opener.open(self.url + path, urllib.parse.urlencode(form).encode()) as answer:
            return answer.url.removeprefix(self.url)


@pytest.fixture(scope="session")
def shared_site(tmp_path_factory):
    with Site(tmp_path_factory.mktemp("site")).serving() as running:
        yield running


@pytest.fixture
def site(shared_site):
    """One site for all journeys. Each uploads what it needs, and finds no decision or report of another."""
    yield shared_site
    shared_site.take_all_back()


@pytest.fixture
def team_leaves(site, tmp_path):
    """For a journey that adds people, since the others share its site."""
    yield
    (people := tmp_path / "people.csv").write_text("person\n")
    site.send_files("imports/", [people])


@pytest.fixture(scope="module")
def browser():
    """Not for the session: while Playwright's event loop runs, Django refuses other tests their database."""
    from playwright.sync_api import Error, sync_playwright

    with sync_playwright() as playwright:
        try:
            chromium = playwright.chromium.launch(executable_path=system_chromium())
        except Error as error:
            pytest.fail(f"No browser. Install Chromium, or set ORDO_CHROMIUM to its path.\n{error}", pytrace=False)
        yield chromium
        chromium.close()


def system_chromium():
    names = (os.environ.get("ORDO_CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def watched_page(browser, site):
    """A page in a zone far from the shop's. It fails on a console error or a request to another host."""
    context = browser.new_context(base_url=site.url, timezone_id="Asia/Tokyo", viewport={"width": 1400, "height": 900})
    context.set_default_timeout(60_000)
    page = context.new_page()
    faults = []

    def on_console(message):
        # The browser logs a refused form (400, 409) as an error, though the page is doing its job.
        if message.type == "error" and not any(f"status of {code}" in message.text for code in (400, 409)):
            faults.append(f"{page.url}: {message.text}")

    def on_request(request):
        if not request.url.startswith((f"{site.url}/", "data:", "blob:")):
            faults.append(f"request to {request.url}")

    page.on("console", on_console)
    page.on("pageerror", lambda error: faults.append(f"{page.url}: {error}"))
    page.on("request", on_request)
    try:
        yield page
    finally:
        context.close()
    assert not faults


@pytest.fixture
def page(browser, site):
    """A watched page, signed in as a planner."""
    with watched_page(browser, site) as watched:
        site.sign_in(watched)
        yield watched
