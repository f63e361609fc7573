import pytest
from playwright.sync_api import sync_playwright

from benchmarks.servers import replica
from tests.service.web.browsing import settle


@pytest.fixture(scope="module")
def server():
    with replica() as server:
        yield server


@pytest.fixture(scope="module")
def browser(chromium):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser, server):
    """With the first example open, and a short budget. The browser itself logs each refusal."""
    page, faults = browser.new_page(), []

    def on_console(message):
        if message.type == "error" and not message.text.startswith("Failed to load resource"):
            faults.append(message.text)

    def on_request(request):
        if not request.url.startswith((server.url, "blob:", "data:")):
            faults.append(request.url)

    page.on("console", on_console)
    page.on("request", on_request)
    page.on("pageerror", lambda error: faults.append(error))
    page.goto(server.url)
    settle(page)
    page.fill("#budget", "0.2")
    yield page
    page.close()
    assert faults == []
