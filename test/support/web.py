"""Talks to a monitor on loopback: plain HTTP, and headless Chromium."""

import http.client
import json
import shutil
from contextlib import contextmanager
from dataclasses import dataclass
from urllib.parse import urlsplit

import pytest

PATIENCE_S = 60
DESKTOP, PHONE = {"width": 1280, "height": 900}, {"width": 360, "height": 640}

_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


@dataclass
class Answer:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


def ask(url, method, path, body=None, **headers):
    """Sends the path as it is, and uses no proxy."""
    connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=PATIENCE_S)
    try:
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        connection.request(method, path, json.dumps(body) if isinstance(body, dict) else body, headers)
        response = connection.getresponse()
        return Answer(response.status, response.headers, response.read())
    finally:
        connection.close()


@contextmanager
def browser_page(viewport=DESKTOP):
    """A page that fails the test if a script throws or breaks the content security policy."""
    playwright = pytest.importorskip("playwright.sync_api")
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        pytest.skip("Chromium is not installed")
    playwright.expect.set_options(timeout=1000 * PATIENCE_S)
    errors = []
    with playwright.sync_playwright() as driver:
        page = (
            driver.chromium.launch(executable_path=program, args=_QUIET)
            .new_context(viewport=viewport)
            .new_page()
        )
        page.set_default_timeout(1000 * PATIENCE_S)
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda line: "Content Security" in line.text and errors.append(line.text))
        yield page
    assert errors == []


def expect(*arguments):
    """Playwright's, imported only by a test that has a browser."""
    from playwright.sync_api import expect

    return expect(*arguments)
