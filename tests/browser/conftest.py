import pytest
from playwright.sync_api import sync_playwright

from app import create_app
from tests.browser.chromium import launch
from tests.browser.driver import User, serving


@pytest.fixture(scope="session")
def app():
    return create_app(workers=2)


@pytest.fixture(scope="session")
def base(app):
    with serving(app) as address:
        yield address


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="module")
def desktop(browser):
    """One context for many tests, so that its cache spares each of them loading Plotly."""
    return browser.new_context(viewport={"width": 1366, "height": 768})


@pytest.fixture
def visit(browser, desktop, base, caplog):
    """Opens a tab, or another device. Every test also checks the console and the requests."""
    users = []

    def new_user(**device):
        users.append(User(browser.new_page(**device) if device else desktop.new_page(), base))
        return users[-1]

    yield new_user
    for each in users:
        each.page.close()
    assert [fault for each in users for fault in each.faults] == []
    assert [record for record in caplog.get_records("call") if record.name == "metapop"] == []


@pytest.fixture
def user(visit):
    return visit()
