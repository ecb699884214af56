import json
import re

import pytest
from playwright.sync_api import expect

from components.files.store import Store
from tests.components.files.islands import NAME, SAVED, TABLE
from tests.core.reading.files import read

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
    choose(user, "Choose a file", MATRIX.replace("5", "five").encode())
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
    again, first = (json.loads(each.read_bytes()) for each in (caught.value.path(), SAVED))
    assert again["networks"] == first["networks"]
    assert again["scenario"].items() <= first["scenario"].items()


def test_a_question_is_answered_by_a_click_and_a_picker_changes_a_role(user, uploads):
    dialog = upload_dialog(user)
    use = dialog.get_by_role("button", name="Use this network")
    choose(user, "Choose a file", b"id1,id2,Dist,DistM\n1,2,7,230\n3,1,12,410\n3,2,20,655\n")
    expect(dialog.get_by_role("alert")).to_contain_text("Which column holds the links' numbers?")
    expect(use).to_be_disabled()
    dialog.get_by_role("button", name="'DistM'").click()
    expect(dialog.get_by_label("Role of DistM")).to_have_value("distance")
    dialog.get_by_label("Scale").fill("100")
    expect(dialog).to_contain_text("where s = 100.")
    picker = dialog.get_by_label("Role of Dist", exact=True)
    picker.focus()
    picker.select_option("resistance")
    expect(dialog.get_by_label("Role of DistM")).to_have_value("other")
    expect(dialog.get_by_label("Scale")).to_be_hidden()
    expect(picker).to_be_focused()
    use.click()
    user.page.wait_for_url("**network=file:*")
    stored = Store(uploads).find(user.setting("network"))
    assert stored.options.given == {"roles": {"Dist": "resistance"}}


def test_the_dialogs_reach_replaces_an_earlier_one_and_a_site_can_be_left_out(user):
    user.open("/landscape?model=occupancy&network=drawn&dispersal=2&kernel=gaussian")
    text = b"code,pond name,x,y,area\nP1,Alder,0,0,2\nP2,Birch,300,0,\nP3,Cedar,0,400,3\n"
    for _ in range(2):  # the second time, the page already has this very network
        user.page.select_option("select[name='network']", "file")
        choose(user, "Choose a file", text)
        user.page.get_by_role("button", name="Leave 'Birch' out").click()
        user.page.get_by_role("button", name="Use this network").click()
        expect(user.page.locator("#map .names text")).to_have_text(["Alder", "Cedar"])
        user.page.wait_for_url(lambda url: "&dispersal=" not in url and "&kernel=" not in url)
        user.open(f"/landscape?model=occupancy&network={user.setting('network')}&dispersal=90")


@pytest.mark.parametrize("edited", [False, True])
def test_uploading_a_links_missing_network_keeps_the_rest_of_the_link(user, edited):
    content = f"from,to,weight\nA,B,2\nB,A,1\nA,A,{3 + edited}\nB,B,1\n".encode()
    name = read(content).name
    user.open(f"/?r=3&steps=20&transient=20&network={name}&balance=true&clusters=3")
    expect(user.page.locator("#notice")).to_contain_text("does not have the network")
    if edited:
        user.page.get_by_role("button", name="New start").first.click()
        user.page.wait_for_url("**seed=*")
    user.page.select_option("select[name='network']", "file")
    choose(user, "Choose a file", content)
    user.page.get_by_role("button", name="Use this network").click()
    expect(user.page.locator("select[name='network']")).to_have_value(re.compile("^file"))
    expect(user.page.locator("#notice")).to_be_empty()
    assert [user.setting(key) for key in ("network", "clusters")] == [name, "3"]
    expect(user.page.get_by_role("switch", name="Balance the network")).to_be_checked()


def test_a_scenario_from_another_servers_lesson_opens_and_says_what_is_missing(user):
    saved = {"version": 1, "scenario": {"r": 2.2}, "view": {"lesson": "mine", "theory": "hidden"}}
    user.open("/site")
    user.page.locator("summary", has_text="File").click()
    choose(user, "Open a scenario", json.dumps(saved).encode())
    user.page.wait_for_url("**r=2.2*")
    expect(user.page.locator("#notice")).to_contain_text("opened without it")


def test_counts_are_pointed_to_the_data_page_and_can_be_pasted_there(user, uploads):
    dialog = upload_dialog(user)
    counts = "year,site,count\n2001,<b>A</b>,5\n2001,B,-9\n2002,<b>A</b>,6\n2002,B,7\n"
    choose(user, "Choose a file", counts.encode())
    dialog.get_by_role("button", name="Open it on the Data page").click()
    expect(dialog).to_contain_text("anyone with the link can read it")
    expect(dialog.get_by_role("alert")).to_contain_text("Line 3, column 3")
    dialog.get_by_role("button", name="Read as gaps").click()
    expect(dialog.get_by_label("Role of site")).to_have_value("site")
    assert not uploads.exists()
    dialog.get_by_role("button", name="Use this table").click()
    user.page.wait_for_url("**/data?*data=file:*")
    first = user.setting("data")
    assert Store(uploads).find(first).sites == ("<b>A</b>", "B")
    paste = """(text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", text);
      document.body.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    }"""
    user.page.evaluate(paste, counts.replace("-", "").replace(",", "\t"))
    dialog.get_by_label("Rows of site").select_option(label="B")
    expect(dialog).to_contain_text("1 site, 2 times")
    dialog.get_by_role("button", name="Use this table").click()
    user.page.wait_for_url(lambda url: first not in url)
    assert Store(uploads).find(user.setting("data")).values.ravel().tolist() == [9, 7]
