import pickle
import shutil
from pathlib import Path

import pytest
from babel.messages import Catalog

from components.commands.main import main
from components.files.requests import FileRequest, answer_file
from components.files.store import Store
from components.lessons import load_lessons
from components.lessons.loader import lesson_files
from components.lessons.translations import lesson_template
from components.site.contents import own_code, own_lessons
from components.text import languages
from components.text.catalogues import faults, update_catalogue, write_catalogue
from components.text.languages import LOCALES, language_codes, language_of, read_catalogue
from components.text.translation import catalogue_beside, translated
from components.text.wording import decimal, formula, separated
from components.widgets.component import described
from metapop_core import Scenario, ScenarioError
from metapop_core.base import Key, Message, Verbatim, in_context, listed, number_text
from metapop_core.models import MODELS
from metapop_core.scenario import rule_of
from metapop_core.scenario.as_text import as_custom
from tests.components.pseudo_language import templates

LESSON = Path(__file__).parent / "lessons" / "version_1" / "every_field.toml"


@pytest.mark.parametrize("code", language_codes()[1:])
def test_every_text_has_a_current_translation(code):
    """Run `python app.py translate`, and fill in what it leaves empty or fuzzy."""
    wanted = {LOCALES / code / f"{domain}.po": each for domain, each in templates().items()}
    lessons = load_lessons()
    for name, file in lesson_files(None).items():
        wanted[catalogue_beside(file, code)] = lesson_template(lessons[name], file)
    assert [fault for file, each in wanted.items() for fault in faults(file, each)] == []


def catalogue_of(*entries):
    catalogue = Catalog(locale="pt")
    catalogue.mime_headers = [("Plural-Forms", "nplurals=2; plural=(n != 1);")]
    for original, translation, *context in entries:
        catalogue.add(original, translation, context=context[0] if context else None)
    return catalogue


@pytest.fixture
def portuguese(tmp_path, monkeypatch):
    catalogue = catalogue_of(
        (("{count:,} link", "{count:,} links"), ("{count:,} ligação", "{count:,} ligações")),
        ("{first} and {last}", "{first} e {last}"),
        ("Step", "Passo"),
        ("Step", "Avançar", "button"),
        ("Site {site}", "Sítio {site.__class__}"),
    )
    write_catalogue(tmp_path / "pt" / "messages.po", catalogue)
    monkeypatch.setattr(languages, "LOCALES", tmp_path)
    language = language_of("pt")
    return lambda part: translated(part, language, described)


def test_plurals_contexts_and_numbers(portuguese):
    def links(count):
        return portuguese(Message("{count:,} link", "{count:,} links", count=count))

    assert [links(1), links(12345), links(2.5)] == ["1 ligação", "12.345 ligações", "2,5 ligações"]
    button = pickle.loads(pickle.dumps(in_context("button", "Step")))
    assert portuguese([Message("Step"), button, "Step"]) == ["Passo", "Avançar", "Step"]
    assert portuguese(decimal(-0.25)) == "−0,250"


def test_lists_of_decimals_stay_readable(portuguese):
    assert portuguese(listed(["0.5", "1.5", "2"])) == "0,5; 1,5 e 2"
    assert portuguese(listed(["1", "2", "3"])) == "1, 2 e 3"
    assert portuguese(separated([decimal(0.5, 1), decimal(2, 1)])) == "0,5; 2,0"
    assert portuguese([formula("(0.5, 2)"), formula("(1, 0)")]) == ["(0,5; 2)", "(1; 0)"]


def test_keys_and_users_text_keep_their_points(portuguese):
    message = Message("{a} {b} {c}", a=Key("m", 0.5), b=Verbatim("2.5"), c="reef 2.5")
    assert portuguese(message) == "m=0.5 2.5 reef 2.5"


def test_a_translation_with_other_placeholders_is_never_shown(portuguese):
    assert portuguese(Message("Site {site}", site=3)) == "Site 3"


def test_each_kind_of_fault_is_found(tmp_path):
    given = catalogue_of(
        ("Good {n}", "Bom {n}"),
        (("a day", "{count} days"), ("um dia", "{count} dias")),
        ("Empty", ""),
        ("Unsure", "Incerto"),
        ("At %{x}", "Em %{y}"),
        ("Old", "Velho"),
    )
    given["Unsure"].flags.add("fuzzy")
    write_catalogue(tmp_path / "pt.po", given)
    wanted = [entry.id for entry in given if entry.id not in ("", "Old")] + ["New"]
    assert faults(tmp_path / "pt.po", catalogue_of(*((each, None) for each in wanted))) == [
        "missing: Empty",
        "fuzzy: Unsure",
        "placeholders differ: At %{x}",
        "missing: New",
        "stale: Old",
    ]


def test_an_update_keeps_translations_and_marks_those_of_changed_texts(tmp_path):
    file = tmp_path / "pt.po"
    write_catalogue(file, catalogue_of(("Kept", "Mantido"), ("The sites agree.", "Concordam.")))
    template = catalogue_of(("Kept", None), ("The sites all agree.", None))
    update_catalogue(file, template, "pt")
    assert faults(file, template) == ["fuzzy: The sites all agree."]
    assert [each.string for each in read_catalogue(file) if each.id] == ["Mantido", "Concordam."]
    once = file.read_bytes()
    update_catalogue(file, template, "pt")
    assert file.read_bytes() == once


def test_a_link_chooses_the_language_and_otherwise_the_browser_does(ask):
    def signs(query, **more):
        return ask("heatmap", f"sites=3&steps=9{query}", **more)["figure"]["layout"].get(
            "separators"
        )

    assert signs("") is signs("", language="xx") is signs("&view.lang=en", language="pt") is None
    assert signs("", language="pt") == signs("&view.lang=es") == ",."
    pairs = set(ask("page")["query"].split("&"))
    assert set(ask("page", "view.lang=pt")["query"].split("&")) == pairs | {"view.lang=pt"}
    assert "view.lang cannot be 'xx'" in ask("page", "view.lang=xx")["linkProblems"][0]


def test_languages_share_cached_results(ask, monkeypatch):
    query = "r=3.09&sites=3&steps=20&transient=20&lyapunov_steps=100&orbits=2"
    first = ask("verdict", f"{query}&view.lang=pt")["extra"]["verdict"]["numbers"]
    monkeypatch.setattr("metapop_core.base.Tape.run", None)  # nothing can be computed now
    english = ask("verdict", query)["extra"]["verdict"]["numbers"]
    assert " = 1." in english and " = 1," in first and " = 1." not in first
    assert ask("verdict", query, language="pt")["extra"]["verdict"]["numbers"] == first


def test_data_scripts_links_and_saved_files_have_no_language(ask, tmp_path):
    query = "sites=3&steps=9"
    for channel in ("csv", "python"):
        english = ask(channel, query, panel="heatmap")["text"]
        assert ask(channel, f"{query}&view.lang=pt", panel="heatmap")["text"] == english
    shared = ask("share", f"{query}&view.lang=pt", origin="https://example.org")
    assert "view.lang" not in shared["link"] and "view.lang=pt" in shared["embed"]
    request = FileRequest(f"/?{query}&view.lang=pt".encode(), {}, Store(tmp_path), ())
    saved = answer_file("save", request)
    assert b"steps" in saved and b"lang" not in saved
    lesson = ask("page", f"{query}&view.lang=pt", edits=[{"do.open": "/lessons?view.lesson=chaos"}])
    assert "view.lang=pt" in lesson["query"] and Scenario.parse(lesson["query"])["r"] == 2.8


def test_a_teacher_translates_a_lesson_and_is_told_when_it_falls_behind(tmp_path, caplog, capsys):
    lesson, file = Path(shutil.copy(LESSON, tmp_path / "own.toml")), tmp_path / "own.pt.po"
    assert main(["translate", "pt", "--lessons", str(tmp_path)]) == 0
    assert main(["translate", "--check", "--lessons", str(tmp_path)]) == 2
    catalogue, english = read_catalogue(file), load_lessons(tmp_path)["own"]
    assert english.steps[0].query not in file.read_text("utf-8")
    for entry in (each for each in catalogue if each.id):
        entry.string = f"¡{entry.id}"
    write_catalogue(file, catalogue)
    assert main(["translate", "--check", "--lessons", str(tmp_path)]) == 0
    assert set(own_lessons(tmp_path)) == {"lessons/own.toml", "lessons/own.pt.mo"}

    catalogue[english.summary].string += " {r}"
    write_catalogue(file, catalogue)
    capsys.readouterr()
    assert main(["translate", "--lessons", str(tmp_path)]) == 0
    assert f"needs work\n  placeholders differ: {english.summary}" in capsys.readouterr().out
    load_lessons(tmp_path)
    assert "(1 text)" in caplog.text and "revise those marked fuzzy" in caplog.text

    lesson.write_text(lesson.read_text("utf-8").replace(english.title, "Step", 1), "utf-8")
    caplog.clear()
    own = load_lessons(tmp_path)["own"]
    assert "own.pt.po is not up to date" in caplog.text
    words = [own.title, own.steps[0].text]
    assert translated(words, language_of("pt")) == ["Step", "¡" + words[1].replace("\n\n", "\n\n¡")]
    assert translated(words, language_of("es")) == words

    file.write_text('msgid "a"\nnonsense')
    with pytest.raises(ScenarioError, match=r"own\.pt\.po cannot be read"):
        load_lessons(tmp_path)


def test_a_static_site_is_given_compiled_catalogues_alone(tmp_path):
    code = own_code()
    assert [name for name in code if name.endswith(".po")] == []
    assert "components/lessons/files/chaos.pt.mo" in code
    (tmp_path / "pt").mkdir()
    (tmp_path / "pt" / "messages.mo").write_bytes(code["components/text/locales/pt/messages.mo"])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(languages, "LOCALES", tmp_path)
        assert translated(decimal(0.5, 1), language_of("pt")) == "0,5"


def test_a_students_own_numbers_fill_the_blanks_of_a_translated_lesson(tmp_path):
    file = Path(shutil.copy(LESSON.parents[1] / "version_2" / "homework.toml", tmp_path))
    lesson = load_lessons(tmp_path)["homework"]
    texts = [each.id for each in lesson_template(lesson, file) if each.id]
    write_catalogue(catalogue_beside(file, "pt"), catalogue_of(*((t, f"¡{t}") for t in texts)))
    step = next(each for each in lesson.steps if each.ranges)
    step = next(each for _, each in step.versions() if each.before["r"] % 1)
    value = number_text(step.before["r"])
    english = [step.text, step.question]
    shown = translated(english, language_of("pt"))
    assert "." in value and value in " ".join(english)
    assert value.replace(".", ",") in " ".join(shown) and all(each[0] == "¡" for each in shown)


@pytest.mark.parametrize("code", language_codes())
def test_every_model_opens_as_text_with_its_labels_in_the_language(code):
    def worded(label):
        return translated(label, language_of(code))

    for name in (name for name, rule in MODELS.items() if rule.family in ("maps", "flows")):
        scenario = Scenario(model=name)
        english, local = (rule_of(as_custom(scenario, each)).labels for each in (str, worded))
        assert english.keys() == local.keys()
        own = {each.key: worded(each.label) for each in rule_of(scenario).parameters}
        assert all(local[key] == label for key, label in own.items() if key in local), name
