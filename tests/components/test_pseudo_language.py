"""No text reaches a page but through a catalogue. Mend a failure by making the text a `Message`."""

import ast
import json
import re
from urllib.parse import urlsplit

import pytest

from components.files.requests import FileRequest, answer_file, reader_options
from components.gallery import FIGURES
from components.lessons import load_lessons
from components.pages import PAGES
from components.pages.replies import answer
from components.site.worker.session import as_json
from components.state.examples import EXAMPLES
from components.state.guides import figure_link, lesson_link
from components.state.library import Library
from components.state.settings import QUANTITY
from metapop_core import Scenario
from metapop_core.models import MODELS
from tests.components import pseudo_language
from tests.components.inline import Inline
from tests.components.pseudo_language import CODE, ROOT, pseudo, untranslated
from tests.components.test_messages import SCENARIOS

SMALL = {
    "steps": 12,
    "transient": 8,
    "lyapunov_steps": 100,
    "orbits": 2,
    "replicates": 4,
    "view.x_count": 3,
    "view.y_count": 2,
}
# All else in a reply is taken for text that is read.
UNREAD = re.compile(
    r"scope|look|fitted|changeable|history|"
    r"type|namespace|id|key|className|htmlFor|href|src|value|values|role|inputMode|spellCheck|style"
    r"|data-.*|aria-(checked|pressed|current|live|hidden)|path|query|digests?|hidden|first|unfolded"
    r"|modes|stamp|kind|token|stage|levels|meta|default|form|offered|link|code|embed|excerpt"
    r"|outcomes|fingerprint|pictured|program"
)
IN_FIGURES = ("text", "ticktext", "hovertemplate", "hovertext", "customdata")


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    with pseudo_language.installed(tmp_path_factory.mktemp("pseudo")):
        yield Library(lessons=load_lessons())


@pytest.fixture
def reply(library, caplog):
    def ask(channel, address, **more):
        _, _, path, query, _ = urlsplit(address)
        data = {"channel": channel, "path": path, "query": query, "language": CODE, **more}
        return json.loads(as_json(answer(data, Inline().admit, library)))

    yield ask
    assert [record for record in caplog.get_records("call") if record.name == "metapop"] == []


def texts_in(part, name="", in_figure=False):
    if isinstance(part, str):
        if name in IN_FIGURES or not in_figure:
            yield part
    elif isinstance(part, list):
        for each in part:
            yield from texts_in(each, name, in_figure)
    elif isinstance(part, dict) and part.get("type") != "Code":  # samples of equations to type
        if "layout" in part:
            in_figure = True
            yield from (trace.get("name", "") for trace in part["data"])
        for key, each in part.items():
            if key != "name" and not UNREAD.fullmatch(key):
                yield from texts_in(each, key, in_figure)


def bypassing(*replies, allowed=()):
    texts = set(texts_in(list(replies)))
    assert any(re.search("[а-я]", text) for text in texts)
    found = {text: set(untranslated(text)) - set(allowed) for text in texts}
    return sorted(f"{' '.join(sorted(words))} in: {text}" for text, words in found.items() if words)


def whole_page(reply, address, only=None, **changes):
    """With all its panels, or `only` some. They run for a few steps."""
    page = reply("page", address, edits=[changes] if changes else [])
    assert "failure" not in page
    pairs = dict(pair.split("=", 1) for pair in page["query"].split("&")) | SMALL
    pairs |= {"duration": 1} if "duration" in page["values"] else {}
    own = f"{page['path']}?" + "&".join(f"{key}={value}" for key, value in pairs.items())
    cards = [each.name for each in PAGES[page["path"]].cards if each.name not in page["hidden"]]
    return [page, *(reply(name, own) for name in cards if only is None or name in only)]


def typed_names(page):
    """Those in the user's own equations."""
    return untranslated(page["values"].get("equations", ""))


@pytest.mark.parametrize("query", SCENARIOS)
def test_every_page_and_panel(reply, query):
    paths = [path for path in PAGES if reply("page", f"{path}?{query}")["path"] == path]
    assert (
        bypassing(*(each for path in paths for each in whole_page(reply, f"{path}?{query}"))) == []
    )


@pytest.mark.parametrize("path", sorted({each.path for each in EXAMPLES.values()}))
def test_every_example_and_every_panel_that_one_shows(reply, path):
    found, seen = [], set()
    for example in (each for each in EXAMPLES.values() if each.path == path):
        address = f"{path}?{example.query}"
        page = reply("page", address)
        shown = {each.name for each in PAGES[path].cards} - set(page["hidden"])
        replies = whole_page(reply, address, shown - seen) if shown - seen else [page]
        seen |= shown
        data = Scenario.parse(example.query)["data"]
        headings = untranslated(" ".join([*data.sites, *data.variables])) if data else ()
        found += bypassing(*replies, allowed=[*typed_names(page), *headings])
    assert sorted(set(found)) == []


def test_the_controls_of_every_model(reply):
    assert bypassing(*(reply("page", "/site", edits=[{"model": each}]) for each in MODELS)) == []


def test_the_map_of_every_quantity(reply):
    scan = "/scan?sites=3&view.x=m&view.y=r&" + "&".join(f"{k}={v}" for k, v in SMALL.items())
    maps = [reply("scan", f"{scan}&view.quantity={name}") for name in QUANTITY.options]
    assert bypassing(*maps) == []


def test_every_step_of_every_lesson(reply, library):
    found = []
    for name, lesson in library.lessons.items():
        for number in range(1, len(lesson.steps) + 1):
            revealed = [{"view.theory": None}]  # which only adds to the words
            for edits in [revealed] if number > 1 else [[], revealed]:
                page = reply("page", lesson_link(name, number), edits=edits, shown="/")
                found += bypassing(page, allowed=typed_names(page))
    assert sorted(set(found)) == []


def test_the_gallery(reply):
    pages = [reply("page", figure_link(name)) for name in FIGURES]
    found = {text for page in pages for text in bypassing(page, allowed=typed_names(page))}
    table = reply("printed", figure_link("aguiar-fibonacci"))
    listing = reply("page", "/lessons")
    assert sorted(found) + bypassing(listing, table) == []
    assert "§1.1, §1.7.1" in json.dumps(listing, ensure_ascii=False)


def test_moving_pictures_dialogs_and_refusals(reply):
    address = "/?sites=3&steps=12&transient=8&lyapunov_steps=100&orbits=2"
    replies = [
        reply("slider_frames", address, key="m"),
        reply("playback_frames", address),
        reply("preview", address, panels=["heatmap", "verdict"]),
        reply("share", address, origin="http://localhost:8050"),
        reply("csv", address, panel="verdict"),
        *(reply("page", address, edits=[{key: "-1"}]) for key in ("r", "m", "sites", "view.site")),
        reply("page", address, edits=[{"equations": "x' = 2 *", "model": "custom"}]),
    ]
    assert bypassing(*replies) == []


@pytest.mark.parametrize(
    "content",
    [
        ",A,B,C\nA,0,2.5,1\nB,1,0,0\nC,3,1,0",
        "0;2,5\n1;0",
        "from,to,weight\nA,B,2.5\nA,C,1\nB,A,1\nA,A,1",
        "site,lat,lon\nA,-16.5,145.7\nB,-16.9,146.0\nC,-17.1,146.2",
        "A,B\n1",
    ],
)
def test_the_upload_dialog(library, content):
    options = {"language": CODE}
    preview = answer_file("preview", FileRequest(content.encode(), options, None, ()))
    replies = json.loads(as_json([preview, reader_options(options)]))
    cells = re.findall(r"[a-z]+|\d\.\d", content)  # shown as the file has them
    assert bypassing(*replies, allowed=cells) == []


def test_users_labels_are_not_looked_up_even_if_they_are_words_of_ours(reply):
    equations = "x' = r*x*exp(-x-y)\ny' = x*y\nx: Prey\ny: Predators\nr: Growth rate"
    replies = whole_page(reply, "/site?sites=1", model="custom", equations=equations)
    texts = set(texts_in(replies))
    for label in ("Prey", "Predators", "Growth rate"):
        assert label in texts and pseudo(label) not in texts


def test_a_model_that_is_opened_as_text_keeps_its_labels_language(reply):
    page = reply("page", "/?model=host_parasitoid", edits=[{"do.as_text": None}])
    assert pseudo("Hosts") in page["values"]["equations"]


def test_a_colour_bar_in_two_tones(reply):
    assert bypassing(reply("heatmap", "/?sites=3&steps=9&view.colours=two_tone")) == []


def test_formulas_and_plots_take_the_decimal_comma(reply):
    page, *cards = whole_page(reply, "/site?sites=1", model="custom", equations="x' = 2.5*x*(1-x)")
    assert "<mn>2,5</mn>" in json.dumps(page["regions"]["page"])
    assert "2.5" in page["values"]["equations"]
    assert {each["figure"]["layout"]["separators"] for each in cards if "figure" in each} == {",."}


def test_no_template_with_blanks_is_hidden_from_extraction():
    """It would be missed wherever no test happens to provoke it."""
    hidden = []
    for file in [*ROOT.glob("components/**/*.py"), *ROOT.glob("metapop_core/**/*.py")]:
        for call in ast.walk(ast.parse(file.read_text("utf-8"))):
            match call:
                case ast.Call(func=ast.Name("Message"), args=[ast.Constant(), *_]):
                    pass
                case ast.Call(func=ast.Name("Message"), args=[ast.Attribute(attr="template"), *_]):
                    pass
                case ast.Call(func=ast.Name("Message"), keywords=[_, *_]):
                    hidden.append(f"{file.name}:{call.lineno}")
    assert hidden == []
