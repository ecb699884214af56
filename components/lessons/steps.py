"""One step of a lesson file, checked against the scenario and the page that it opens."""

import math
import re
from dataclasses import replace
from difflib import get_close_matches

from metapop_core import Scenario, ScenarioError
from metapop_core.base import Message, number_text, quoted, sentences, suggestion
from metapop_core.reading.landscape import FILE_PREFIX
from metapop_core.scenario import query
from metapop_core.tasks.axes import numeric_keys, slider_of

from ..migrations import MARK, VERSION, renamed_keys, upgraded, written_keys
from ..state.lesson import HIDDEN, Step
from ..state.page_state import PageState, read_link
from ..state.solutions import searched_stops
from ..text.translation import BLANK
from .claims import read_claim
from .fields import Fields, located, paragraphs
from .numbers import read_asked_number, read_drawn_table, read_ranges

_TEXTS = ("title", "text", "question", "key", "explanation")
_FIELDS = (*_TEXTS, "link", "choices", "answer", "value", "watch", "then_watch", "claims")
_SINCE_VERSION_2 = ("number", "sentence", "ranges")
_MOST_WATCHED = 4
_LINK = re.compile(
    r"(?:(?P<host>https?://[^/?#]*)|(?=/))(?P<path>[^?#]*)\?(?P<query>[^#]+)(?:#.*)?"
)

# Settings that a copied link may hold, but that are no part of the step.
_OF_THE_AUTHOR = (
    "lesson",
    "step",
    "answer",
    "draw",
    "figure",
    "variant",
    "theory",
    "present",
    "embed",
    "lang",
)


def read_step(table: object, place: str, on_pages: bool, version: float) -> Step:
    """`place` begins every message. `on_pages` also checks the step against its page."""
    with located(place):
        fields = Fields(table, Message("a step"), (*_FIELDS, *_SINCE_VERSION_2, "table"))
        if version < 3 and "table" in fields:
            raise ScenarioError(Message("table needs version = 3 at the top of the file."))
        if version < 2 and (newer := [name for name in _SINCE_VERSION_2 if name in fields]):
            message = Message("{name} needs version = 2 at the top of the file.", name=newer[0])
            raise ScenarioError(message)
        # A link that was copied from today's page says so.
        is_old = version < VERSION and f"{MARK}={VERSION}" not in fields.query("link")
        step, claims = _with_homework(_without_claims(fields, is_old), fields), []
        before, after, tables = step.before, step.after, fields.entries("claims")
        if on_pages:
            _check_versions(step)
    for number, claim in enumerate(tables, start=1):
        with located(Message("{place}, claim {number}", place=place, number=number)):
            old_keys = dict(step.written) if is_old else None
            claims.append(read_claim(claim, before, after, old_keys))
    return replace(step, claims=tuple(claims))


def _without_claims(fields: Fields, is_old: bool) -> Step:
    state, written = _state(fields.query("link"), is_old)
    renamed = renamed_keys(written) if is_old else {}
    texts = {name: fields.text(name) for name in _TEXTS}
    texts["key"] = renamed.get(texts["key"], texts["key"])
    choices, answer = _choices(fields)
    # check_page refuses an empty name, and can list the right ones.
    watch = _panels(fields, "watch") if "watch" in fields else ("",)
    later = _panels(fields, "then_watch") if "then_watch" in fields else ()
    if len({*watch, *later}) < len(watch + later) or len(watch + later) > _MOST_WATCHED:
        raise ScenarioError(
            Message("A step watches at most {most} panels, and each once.", most=_MOST_WATCHED)
        )
    value = math.nan  # until a table is drawn
    if not _asks_for_hidden(fields):
        value = _position(state.scenario, texts["key"], fields.number("value"))
    return Step(
        path=state.path,
        query=state.query,
        written=tuple(written.items()),
        renamed=tuple(renamed.items()),
        choices=choices,
        answer=answer,
        value=value,
        claims=(),
        watch=watch[0],
        also_watch=watch[1:],
        then_watch=later,
        number=None,
        sentence=False,
        ranges=(),
        table=None,
        truth=(),
        **texts,
    )


def _asks_for_hidden(fields: Fields) -> bool:
    if "number" not in fields:
        return False
    return isinstance(number := fields["number"], dict) and number.get("find") == HIDDEN


def _with_homework(step: Step, fields: Fields) -> Step:
    if "sentence" in fields:
        if not isinstance(fields["sentence"], bool):
            raise ScenarioError(Message("Write sentence = true, without quotes."))
        step = replace(step, sentence=fields["sentence"])
    if bool(step.choices) + ("number" in fields) + step.sentence > 1:
        raise ScenarioError(Message("A step takes only one of choices, number and sentence."))
    if "number" in fields:
        with located("number"):
            step = replace(step, number=(number := read_asked_number(fields["number"])))
            if number.find not in ("", HIDDEN):
                searched_stops(step, number)
    if "ranges" in fields:
        with located("ranges"):
            ranges = read_ranges(fields["ranges"], step.before, step.key, dict(step.renamed))
            step = replace(step, ranges=ranges)
    if "table" in fields:
        with located("table"):
            table = read_drawn_table(fields["table"], step.before, step.ranges)
            step = replace(step, table=table).with_table(table.values(0), 0)
    is_hidden = step.key in dict(step.truth)
    if is_hidden != _asks_for_hidden(fields) or (is_hidden and "value" in fields):
        message = Message(
            'To ask for a hidden value, hide {key} in table, write find = "hidden" in number, and '
            "leave out value.",
            key=step.key,
        )
        raise ScenarioError(message)
    if step.is_drawn:
        _check_blanks(step)
    return step


def _check_blanks(step: Step) -> None:
    early = BLANK.findall(" ".join((step.title, step.text, step.question, *step.choices)))
    hidden = dict(step.truth)
    for name in (*early, *BLANK.findall(step.explanation)):
        if name in hidden and name in early:
            message = Message("{key} is hidden, so only the explanation may show it.", key=name)
            raise ScenarioError(message)
        if name not in hidden and name not in [each.key for each in step.ranges]:
            message = Message("The text has a blank for {key}, which has no range.", key=name)
            raise ScenarioError(message)


def _check_versions(step: Step) -> None:
    """No student may draw a page that does not open."""
    check_page(step)
    for values, version in step.versions():
        if values:
            with located(Message("with {values}", values=values)):
                if version.key not in dict(version.truth):
                    _position(version.before, version.key, version.value)
                check_page(version)


def _panels(fields: Fields, name: str) -> tuple[str, ...]:
    """One name, or a list of them."""
    names = fields[name] if isinstance(fields[name], list) else [fields[name]]
    return tuple(paragraphs(name, each) for each in names or [""])


def _state(text: str, is_old: bool) -> tuple[PageState, dict[str, str]]:
    """And the keys as the link has them."""
    link = _LINK.fullmatch(text)
    if not link:
        message = Message(
            "link cannot be {text}: it must be a page's address with its scenario, such as "
            "/site?model=logistic&r=2.8.",
            text=quoted(text),
        )
        raise ScenarioError(message)
    if dict(query.pairs(f"?{link['query']}")).get("network", "").startswith(FILE_PREFIX):
        message = Message("link names an uploaded network, which a lesson file cannot carry.")
        raise ScenarioError(message)
    if dict(query.pairs(f"?{link['query']}")).get("data", "").startswith(FILE_PREFIX):
        message = Message("link names an uploaded table, which a lesson file cannot carry.")
        raise ScenarioError(message)
    path = _page_at(link["path"]) if link["host"] else "/" + link["path"].strip("/")
    text, keys = link["query"], query.split(f"?{link['query']}")
    if is_old:
        text = query.join(upgraded(path, dict(query.pairs(f"?{text}"))))
    state, problems = read_link(path, text)
    if problems:
        raise ScenarioError(problems[0])
    state = state.with_settings({f"view.{name}": None for name in _OF_THE_AUTHOR})
    return state, written_keys(keys)


def _page_at(path: str) -> str:
    """Without the host's folders. A last part that is nearly a page's name is a mistyped page."""
    from ..pages import PAGES

    last = path.removesuffix("/index.html").rstrip("/").rpartition("/")[2]
    names = [each.strip("/") for each in PAGES]
    return f"/{last}" if get_close_matches(last.lower(), names, cutoff=0.75) else "/"


def _choices(fields: Fields) -> tuple[tuple[str, ...], int | None]:
    """The file repeats the right choice: a number could count from 0 or from 1."""
    if "choices" not in fields and "answer" not in fields:
        return (), None
    choices = tuple(paragraphs(Message("A choice"), each) for each in fields.entries("choices"))
    if not 2 <= len(choices) <= 4 or len(set(choices)) < len(choices):
        raise ScenarioError(Message("choices must hold 2 to 4 different answers."))
    answer = fields["answer"]
    if not isinstance(answer, str) or fields.text("answer") not in choices:
        message = Message(
            "answer cannot be {answer}: it must repeat one of the choices, word for word.",
            answer=quoted(answer),
        )
        raise ScenarioError(message)
    return choices, choices.index(fields.text("answer"))


def _position(scenario: Scenario, key: str, value: float) -> float:
    keys = numeric_keys(scenario, settings=True)
    if key not in keys:
        message = Message(
            "key cannot be {key}: no such slider matters in this scenario.", key=quoted(key)
        )
        raise ScenarioError(sentences(message, suggestion(key, keys)))
    slider = slider_of(scenario, key)
    nearest = min(slider.positions(), key=lambda position: abs(position - value))
    if not math.isclose(nearest, value):
        low, high, step = slider.slider
        message = Message(
            "value cannot be {value}: the slider of {key} runs from {low:g} to {high:g} in steps "
            "of {step:g}, and its nearest stop is {nearest}.",
            value=number_text(value),
            key=key,
            low=low,
            high=high,
            step=step,
            nearest=number_text(nearest),
        )
        raise ScenarioError(message)
    if nearest == scenario[key]:
        message = Message(
            "value cannot be {value}: {key} is there already.", value=number_text(value), key=key
        )
        raise ScenarioError(message)
    return slider.read(nearest)


def check_page(step: Step) -> None:
    """The page must exist, and show the slider and the panel. Dash is slow to import."""
    from ..pages import PAGES
    from ..widgets.controls import Form

    pages = {path: page for path, page in PAGES.items() if page.panels and page.suits(step.before)}
    if step.path not in pages:
        message = Message(
            "link cannot lead to {path}: the pages for model={model} are {pages}.",
            path=quoted(step.path),
            model=step.before["model"],
            pages=", ".join(pages),
        )
        raise ScenarioError(message)
    page, before = pages[step.path], read_link(step.path, step.query)[0]
    form = Form(before)
    page.regions(form)
    if step.key not in form.limits:
        message = Message(
            "key cannot be {key}: the sliders on this page are {sliders}.",
            key=quoted(step.key),
            sliders=", ".join(form.limits),
        )
        raise ScenarioError(message)
    after = replace(before, scenario=step.after)
    shown = [
        panel.name
        for panel in page.panels
        if panel.reading and panel.shows(before) and panel.shows(after)
    ]
    if not step.watch:
        message = Message(
            "watch is missing: the panels on this page are {panels}.", panels=", ".join(shown)
        )
        raise ScenarioError(message)
    for name in step.watched(revealed=True):
        if name not in shown:
            message = Message(
                "{field} cannot be {watch}: the panels on this page are {panels}.",
                field="then_watch" if name in step.then_watch else "watch",
                watch=quoted(name),
                panels=", ".join(shown),
            )
            raise ScenarioError(sentences(message, suggestion(name, shown)))
