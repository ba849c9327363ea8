import pytest

from app_support import Tab, running


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    pytest.importorskip("shiny")
    with running(tmp_path_factory.mktemp("app"), "--temporary") as server:
        yield server


@pytest.fixture(scope="module")
def browser(chromium):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def open_tab(browser):
    """At a tablet's width. No script may fail, and no request may leave the server."""
    context, faults = browser.new_context(viewport={"width": 768, "height": 1024}), []
    context.set_default_timeout(90_000)
    context.grant_permissions(["clipboard-read", "clipboard-write"])

    def open_(server):
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda said: said.type == "error" and faults.append(said.text))
        page.on("request", lambda one: one.url.startswith(server.link) or faults.append(one.url))
        page.goto(server.link)
        page.locator("#fit").wait_for()
        return Tab(page)

    yield open_
    context.close()
    assert not faults


@pytest.fixture
def kept(tmp_path_factory):
    """A server that keeps its work, in the folder `work`."""
    pytest.importorskip("shiny")
    with running(tmp_path_factory.mktemp("app"), "work") as server:
        yield server


@pytest.fixture
def tab(open_tab, server):
    return open_tab(server)
