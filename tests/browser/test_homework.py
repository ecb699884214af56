"""A student does a lesson and hands it in, and the teacher grades the file."""

import csv
import json
import re

import pytest
from playwright.sync_api import expect

from app import main
from components.state.guides import lesson_link

SENTENCE = '=1+1 </script><img src=x onerror="alert(1)"> não muda o caos'
DENY_STORAGE = """Object.defineProperty(window, "localStorage", {
  get() { throw new DOMException("denied", "SecurityError"); },
})"""

AS_SAFARI = 'Object.defineProperty(navigator, "vendor", { value: "Apple Computer, Inc." })'
IN_A_COURSE_PAGE = "DOMStringList.prototype[Symbol.iterator] = function* () { yield 'course' }"

FOOTER_COVERS_SLIDER = """() => {
  const [sidebar, slider, footer] = [".sidebar", "#slider-m", "#caption footer"].map(
    (selector) => document.querySelector(selector));
  const top = (part) => part.getBoundingClientRect().top;
  sidebar.style.height = "200px";
  sidebar.scrollTop = 0;
  sidebar.scrollTop = top(slider) - top(footer);
  return footer.contains(document.elementFromPoint(100, top(slider) + 10));
}"""


@pytest.fixture
def student(user):
    user.open("/lessons")
    user.page.evaluate("localStorage.clear()")
    return user


def give_name(user, name, within="#answer"):
    user.page.locator(within).get_by_label("Your full name").fill(name)
    user.page.locator(within).get_by_role("button", name="Use this name").click()
    expect(user.page.locator("#caption header")).to_contain_text(" ".join(name.split()))


def summary(user):
    user.page.click("#caption header [data-command=summary]")
    expect(user.page.get_by_role("button", name="Print")).to_be_enabled(timeout=60_000)
    return user.page.locator("dialog")


def handed_in(user, folder):
    """The row that `metapop grade` gives the downloaded file."""
    with user.page.expect_download(timeout=60_000) as caught:
        user.page.get_by_role("button", name="Download", exact=True).click(timeout=60_000)
    caught.value.save_as(folder / caught.value.suggested_filename)
    assert main(["grade", str(folder), "-o", str(folder / "marks.csv")]) == 0
    (row,) = csv.DictReader((folder / "marks.csv").read_text("utf-8-sig").splitlines())
    return row


def test_the_first_prediction_outlasts_back_a_reload_and_reveal(student):
    page, first = student.page, student.page.locator(".choices [aria-pressed=true]")
    student.open(lesson_link("synchrony"))
    student.press("Both settle down")
    student.press("Both stay chaotic, and become identical")
    expect(page.locator("#answer")).to_contain_text("Your first choice stays")
    student.press("Reveal", "caption")
    expect(first).to_have_text("✕ Both settle down (your choice)")
    page.go_back()
    expect(first).to_have_text("Both settle down")
    page.reload()
    student.wait()
    expect(first).to_have_text("Both settle down")
    assert "answer" not in page.url

    student.open(lesson_link("synchrony", 2))
    student.press("Reveal", "caption")
    page.go_back()
    student.press("No, the gap grows")
    expect(page.locator("#answer")).to_contain_text("after Reveal")
    dialog = summary(student)
    expect(dialog.locator(".score")).to_have_text("Right at the first try: 0 of 5")
    expect(dialog.locator(".given").nth(1)).to_have_text("You chose “No, the gap grows”.")
    expect(dialog.locator("section").nth(2)).not_to_contain_text("The points scatter")


def test_a_link_that_was_copied_after_reveal_costs_no_point(student):
    page = student.page
    student.open(lesson_link("synchrony"))
    expect(page.get_by_role("switch", name="Hide theory")).to_have_count(0)
    student.press("Reveal", "caption")
    student.type("m", "0.41")
    copied = page.url.removeprefix(student.base)
    student.open("/lessons")
    page.evaluate("localStorage.clear()")
    student.open(copied)
    expect(page.locator("#answer")).to_contain_text("it waits for yours")
    expect(page.locator(".why, .choices .right, [data-withheld]")).to_have_count(0)
    student.press("Both stay chaotic, and become identical")
    student.press("Reveal", "caption")
    assert page.url == student.base + copied
    expect(summary(student).locator(".score")).to_have_text("Right at the first try: 1 of 5")


def test_a_number_that_may_hold_thousands_is_asked_about(student):
    page = student.page
    student.open(lesson_link("networks", 6))
    give_name(student, "Ana Souza")
    student.wait()
    for typed, asked in (("30,000", "type 30000 or 30."), ("-1,268", "type -1268 or -1.268.")):
        page.get_by_label("Your answer", exact=True).fill(typed)
        for button in ("Keep this answer", "Reveal"):
            student.press(button, "caption")
            expect(page.locator("#answer .problem")).to_contain_text(asked)
    page.get_by_label("Your answer", exact=True).fill("1.268")
    student.press("Keep this answer")
    expect(page.locator(".kept")).to_have_text("Your answer: 1.268")


def test_erase_takes_the_answers_under_corrected_names_and_no_others(student):
    def sign_in(*names):
        for name in names:
            store.evaluate("(store, name) => store.signIn({ name, key: name, draw: 1 })", name)

    page, store = student.page, student.module("answer-store")
    student.open(lesson_link("chaos"))
    for names in (["bruno"], ["anna", "ana", "anna", "ana", "ana souza"]):
        store.evaluate("(store) => store.signOut()")
        page.click("#choice-1")
        sign_in(*names)
    store.evaluate("(store) => store.signOut({ erase: true })")
    stored = json.loads(page.evaluate("localStorage['metapop-answers-1']"))
    assert list(stored["sheets"]) == ['["bruno","chaos"]']


def test_safari_says_how_it_loses_answers_and_offers_the_file(visit):
    user = visit()
    page = user.page
    page.add_init_script(AS_SAFARI)
    user.open(lesson_link("chaos"))
    expect(page.locator("#answer")).not_to_contain_text("seven days")
    page.click("#choice-1")
    expect(page.locator("#answer")).to_contain_text("seven days")
    page.evaluate(f"() => {{ {IN_A_COURSE_PAGE} }}")
    user.press("Reveal", "caption")
    expect(page.locator("#answer")).to_contain_text("forgets your answers when it quits")
    page.get_by_role("button", name="Get my file").click()
    expect(page.locator("dialog")).to_contain_text("forgets your answers when it quits")


def test_a_sentence_stays_text_and_never_leaves_the_browser(student, tmp_path):
    page, sent = student.page, []
    note = lambda request: sent.append(f"{request.url} {request.post_data}")  # noqa: E731
    page.on("request", note)
    student.open(lesson_link("synchrony", 6))
    page.get_by_label("Your answer").fill(SENTENCE)
    student.type("m", "0.3")
    student.open(lesson_link("synchrony", 5))
    summary(student)
    give_name(student, "<b>Zoë</b>", "dialog")
    row = handed_in(student, tmp_path)
    page.remove_listener("request", note)
    assert (row["name"], row["answer_6"]) == ("'<b>Zoë</b>", f"'{SENTENCE}")
    assert (row["mark_1"], row["mark_6"]) == ("unanswered", "to read")
    assert not any("onerror" in each for each in sent)
    assert ['"student"' in each for each in sent if "Zo" in each] == [True]

    pdf = page.pdf()
    assert 2 <= len(re.findall(rb"/Type /Page\b", pdf)) <= 3
    saved = page.context.browser.new_page()
    saved.set_content(next(tmp_path.glob("*.html")).read_text("utf-8"))
    expect(saved.locator(".given").last).to_have_text(f"Your answer: {SENTENCE}")
    widths = saved.evaluate("[...document.images].map((each) => each.naturalWidth)")
    assert widths == [1040] * 6
    assert saved.locator("section > a[href*='view.lesson=synchrony']").count() == 6
    assert saved.evaluate("getComputedStyle(document.querySelector('section')).display") == "flex"
    saved.close()


def answer_own_ring(user, folder):
    user.open(lesson_link("networks", 6))
    give_name(user, "  ana   SOUZA")
    expect(user.page.locator("#caption")).to_contain_text("4 chaotic sites, with r = 2.76")
    user.page.get_by_label("Your answer").fill("0,21")
    user.press("Reveal", "caption")
    expect(user.page.locator(".kept")).to_have_text("✓ Your answer: 0.21", timeout=60_000)
    assert (user.setting("view.draw"), "souza" in user.page.url.lower()) == ("1586", False)
    user.press("Finish", "caption")
    row = handed_in(user, folder)
    assert [row[name] for name in ("score", "out_of", "expected_6")] == ["1", "6", "0.2"]


def test_a_name_draws_a_ring_whose_least_m_is_checked(student, tmp_path):
    answer_own_ring(student, tmp_path)
    page, last = student.page, student.page.locator("dialog .given").last
    # The first of these draws the same ring, and the second another.
    for old, new, answer in (
        ("ana SOUZA", "Ana de Souza", "✓ Your answer: 0.21"),
        ("Ana de Souza", "Ana Sousa", "Not answered"),
    ):
        page.get_by_role("button", name="Correct my name").click()
        expect(page.get_by_label("Your full name")).to_have_value(old)
        expect(page.locator("dialog")).to_contain_text("another earns no point")
        give_name(student, new, "dialog")
        expect(page.get_by_role("button", name="Print")).to_be_enabled(timeout=60_000)
        expect(last).to_have_text(answer)
    page.keyboard.press("Escape")
    student.wait()
    page.get_by_label("Your answer", exact=True).fill("0.2")
    student.press("Keep this answer")
    expect(page.locator("#answer")).to_contain_text("after Reveal")


def test_a_solution_has_no_more_digits_than_its_margin_calls_for(student):
    script = "(parts, solution) => parts.numberVerdict(undefined, solution).text"
    for value, margin, shown in ((1.99993, 0.05, "2"), (1.26812, 0.0127, "1.268")):
        text = student.module("answer-parts").evaluate(script, {"value": value, "margin": margin})
        assert text == f"The answer is {shown}, give or take {margin}."


def test_a_map_has_its_picture_and_a_changed_step_says_so(student):
    steps = {"1 0123456789": {"given": 1}}
    stored = {"sheets": {'["","reserves"]': {"attempt": 1, "steps": steps}}}
    student.page.evaluate("text => localStorage['metapop-answers-1'] = text", json.dumps(stored))
    student.open(lesson_link("reserves"))
    expect(student.page.locator("#answer")).to_contain_text("This step has changed")
    dialog = summary(student)
    expect(dialog.locator("section").first).to_contain_text("This step has changed")
    expect(dialog.locator("img")).to_have_count(dialog.locator("section").count())
    assert dialog.locator("img").first.evaluate("img => img.decode().then(() => img.naturalWidth)")


def test_two_students_share_a_computer_and_one_starts_again(student):
    page, first = student.page, student.page.locator(".choices [aria-pressed=true]")
    student.open(lesson_link("chaos"))
    page.click("#choice-1")
    summary(student)
    give_name(student, "Ana Souza", "dialog")
    page.get_by_role("button", name="Another student").click()
    expect(first).to_have_count(0)
    give_name(student, "Bruno", "dialog")
    page.keyboard.press("Escape")
    page.click("#choice-2")

    dialog = summary(student)
    dialog.get_by_role("button", name="Erase my answers").click()
    dialog.get_by_role("button", name="Press again").click()
    assert "bruno" not in page.evaluate("JSON.stringify(localStorage)").lower()
    give_name(student, "ANA SOUZA", "dialog")
    expect(first).to_have_id("choice-1")
    dialog.get_by_role("button", name="Start again").click()
    dialog.get_by_role("button", name="Press again").click()
    expect(first).to_have_count(0)
    expect(summary(student)).to_contain_text("attempt 2")


def test_a_link_with_anothers_numbers_takes_no_answer(student):
    student.open(f"{lesson_link('networks', 6)}&view.draw=610")
    give_name(student, "Ana Souza")
    student.wait()
    student.open(f"{lesson_link('networks', 6)}&view.draw=610")
    expect(student.page.locator("#answer")).to_contain_text("drawn for another name")
    expect(student.page.get_by_label("Your answer")).to_have_count(0)
    student.press("Use my own")
    assert (student.scenario.sites, student.scenario.r) == (4, 2.76)


def test_by_touch_and_without_storage_it_says_so_and_still_works(visit, tmp_path):
    user = visit(viewport={"width": 390, "height": 844}, has_touch=True, is_mobile=True)
    page = user.page
    page.add_init_script(DENY_STORAGE)
    user.open(lesson_link("networks", 6))
    expect(page.locator("#answer")).to_contain_text("a reload loses your answers")
    give_name(user, "Ana Souza")
    page.get_by_label("Your answer").fill("about half")
    page.get_by_role("button", name="Keep this answer").tap()
    expect(page.locator("#answer")).to_contain_text("Type one number")
    for onward in ("#caption footer [name]", "footer [data-command=summary]"):
        page.get_by_label("Your answer").fill("30%")
        page.tap(onward)
        expect(page.locator("#answer")).to_contain_text("or empty the box")
    assert (user.setting("view.theory"), page.locator("dialog").count()) == ("hidden", 0)
    page.get_by_label("Your answer").fill("0.5")
    user.press("Reveal", "caption")
    expect(page.locator(".why .outcome")).to_have_text("✕ Your answer: 0.5", timeout=60_000)
    assert page.evaluate(FOOTER_COVERS_SLIDER)
    page.get_by_role("button", name="Finish").tap()
    assert handed_in(user, tmp_path)["mark_6"] == "wrong"
    assert page.locator("dialog").evaluate("each => each.scrollWidth <= each.clientWidth")


def test_a_student_fits_their_own_table_and_the_teacher_draws_it_again(student, tmp_path):
    student.open(lesson_link("fitting", 4))
    unnamed = student.scenario["data"]
    give_name(student, "Ana Souza")
    student.wait()
    own = student.scenario["data"]
    assert (own != unnamed, student.scenario.r) == (True, 1)
    student.page.locator("#fit-controls button").click()
    expect(student.page.locator(".verdict")).to_contain_text("AIC", timeout=30_000)
    student.page.locator("#answer input").fill(f"{student.scenario.r:.2f}")
    student.press("Reveal", "caption")
    assert student.scenario["data"] == own
    truth = student.scenario.r
    summary(student)
    row = handed_in(student, tmp_path)
    assert (row["mark_4"], float(row["expected_4"])) == ("right", truth)
