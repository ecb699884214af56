import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

ADDRESSES = [
    "/?model=custom&network=star&sites=4&clusters=2&noise=0.1&lyapunov_steps=200&transient=100",
    "/patterns?model=age&network=moore&side=4&lyapunov_steps=200&transient=100",
    "/lessons?view.lesson=chaos&view.theory=shown&view.answer=1",
    "/oscillators?model=kuramoto&sites=10&duration=2&view.theory=hidden",
    "/scan?sites=4&view.x_count=5&view.y_count=5",
    "/landscape?model=ricker&network=drawn&factor_k=area&removed=2&noise=0.1&replicates=10",
    "/data?model=ricker&data=example:six_ponds&k=150&m=0.1&noise=0.3",
    "/lessons",
]


def serious_violations(page):
    found = Axe().run(page, options={"resultTypes": ["violations"]}).response["violations"]
    return [
        (each["id"], [node["html"][:100] for node in each["nodes"][:3]])
        for each in found
        if each["impact"] in ("serious", "critical")
    ]


@pytest.mark.parametrize("address", ADDRESSES, ids=lambda address: address[:20])
def test_a_page_has_no_serious_violation_and_fits_three_widths(user, address):
    user.open(address, everything=True)
    assert serious_violations(user.page) == []
    for width in (1920, 820, 390):
        user.page.set_viewport_size({"width": width, "height": 900})
        user.page.wait_for_function("document.documentElement.scrollWidth <= innerWidth")
    user.page.get_by_role("button", name="Share").click()
    expect(user.page.locator(".sheet")).to_be_visible()
    assert serious_violations(user.page) == []


def test_menus_work_by_keyboard(user):
    user.open("/?r=3&sites=4")
    user.page.get_by_role("switch", name="Hide theory").focus()
    for key in ("Tab", "Enter", "Tab", "Tab", "Tab", "Enter"):
        user.page.keyboard.press(key)
    user.wait()
    assert user.setting("view.lyapunov") == "exponents"
    user.page.keyboard.press("Escape")
    expect(user.page.locator("#display-controls")).to_be_hidden()
    expect(user.page.locator("summary", has_text="View")).to_be_focused()
