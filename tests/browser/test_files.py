import json

import pytest
from playwright.sync_api import expect

from components.files.store import Store
from tests.components.files.islands import NAME, SAVED, TABLE

MATRIX = ",<b>A</b>,B,C\n<b>A</b>,0,2,1\nB,5,0,0\nC,0,0,0\n"


@pytest.fixture(autouse=True)
def uploads(app, tmp_path, monkeypatch):
    monkeypatch.setattr(app.server.extensions["metapop-uploads"], "folder", tmp_path / "uploads")
    return tmp_path / "uploads"


def choose(user, button, content):
    """By keyboard."""
    with user.page.expect_file_chooser() as chooser:
        user.page.get_by_role("button", name=button).press("Enter")
    chooser.value.set_files({"name": "mine", "mimeType": "text/plain", "buffer": content})


def upload_dialog(user):
    user.open("/?r=3&steps=20&transient=20&clusters=2")
    user.page.select_option("select[name='network']", "file")
    return user.page.get_by_role("dialog")


def test_a_file_is_shown_as_read_and_stored_only_when_it_is_used(user, uploads):
    dialog = upload_dialog(user)
    use = dialog.get_by_role("button", name="Use this network")
    choose(user, "Choose a file", MATRIX.replace("5", "-5").encode())
    expect(dialog.get_by_role("alert")).to_contain_text("Line 3, column 2")
    expect(use).to_be_disabled()
    choose(user, "Choose a file", MATRIX.encode())
    first_row = dialog.locator("tr").nth(1).locator("> *")
    expect(first_row).to_have_text(["<b>A</b>", "0", "2", "1"])
    expect(dialog).to_contain_text("'C' sends nothing")
    dialog.get_by_label("Rows are").select_option("to")
    expect(first_row).to_have_text(["<b>A</b>", "0", "5", "0"])
    assert not uploads.exists()
    use.press("Enter")
    user.page.wait_for_url("**network=file:*")
    assert Store(uploads).find(user.setting("network")).weights.tolist() == [5, 2, 1]
    assert user.setting("clusters") == "1"


def test_coordinates_take_a_kernel_and_a_scale_on_a_phone(visit):
    user = visit(viewport={"width": 360, "height": 700})
    dialog = upload_dialog(user)
    choose(user, "Choose a file", TABLE.read_bytes())
    dialog.get_by_label("Kernel").select_option("cauchy")
    dialog.get_by_label("Scale").fill("5")
    expect(dialog).to_contain_text("where s = 5.")
    assert dialog.evaluate("sheet => sheet.scrollWidth <= sheet.clientWidth")
    dialog.get_by_role("button", name="Use this network").click()
    user.page.wait_for_url(f"**network={NAME}*")


def test_a_scenario_opens_and_saves_again_and_a_damaged_one_changes_nothing(user):
    user.open("/site")
    before, menu = user.page.url, user.page.locator("summary", has_text="File")
    menu.click()
    choose(user, "Open a scenario", SAVED.read_bytes()[:200])
    expect(user.page.locator("#notice")).to_contain_text("The scenario file is damaged")
    assert user.page.url == before
    menu.click()
    choose(user, "Open a scenario", SAVED.read_bytes())
    user.page.wait_for_url(f"**/patterns?*network={NAME}*")
    menu.click()
    with user.page.expect_download() as caught:
        user.page.get_by_role("button", name="Save this scenario").click()
    assert json.loads(caught.value.path().read_bytes()) == json.loads(SAVED.read_bytes())
