"""What a fit found, and the fits side by side."""

import math
from collections.abc import Iterator
from typing import Any

from metapop_core import Scenario
from metapop_core.analysis.estimation.result import Fit, Interval
from metapop_core.analysis.estimation.theory import TheoryRange
from metapop_core.analysis.series.measured import unnamed
from metapop_core.base import Message, Verbatim, number_text, sentences
from metapop_core.scenario import Feature, declared_keys, given_keys, matters, rule_of, value_text
from metapop_core.scenario.keys import GENERAL
from metapop_core.tasks.data.fit import fit_theory, fitted
from metapop_core.tasks.data.ranking import AS_GOOD_WITHIN, ranked

from ...state.fits import KeptFit, fit_on_view, has_table, kept_fits, shows_fit
from ...state.page_state import PageState
from ...text.labels import labelled
from ...text.tables import Table
from ...text.wording import brief, decimal, formula, key_option, plain_name, separated, symbol
from .. import choices
from ..compute import Compute, NotReadyError
from ..panel import Drawing, Panel

ANY_POPULATION: dict[str, Any] = {"needs": Feature.DENSITIES, "or_needs": Feature.PRESENCE}

_MOST_DIFFERENCES = 4


def result_of(kept: KeptFit, compute: Compute) -> Fit:
    return compute.get(fitted, kept.start, kept.keys)


def short_name(scenario: Scenario, key: str) -> str:
    return symbol(key) or plain_name(scenario, key)


def _digits(value: float, interval: Interval, finer: float, least: int) -> int:
    """Enough significant digits to tell values that are `finer` times closer than the ends."""
    width = interval.high - interval.low
    if not (value and 0 < width < math.inf):
        return least
    wanted = math.floor(math.log10(abs(value))) - math.floor(math.log10(width / finer)) + 1
    return min(max(wanted, least), 12)


def slider_values(found: Fit) -> dict[str, str]:
    """Short enough for a slider's box, and so near the best that the score is the same."""
    return {
        key: number_text(float(f"{value:.{_digits(value, found.intervals[key], 500, 4)}g}"))
        for key, value in found.values.items()
    }


def _number(value: float, interval: Interval) -> str:
    if math.isinf(value):
        return brief(value)
    return formula(
        number_text(float(f"{value:.{_digits(value, interval, 10, 3)}g}")).replace("-", "−")
    )


def _interval_text(interval: Interval) -> str:
    low, high = (_number(end, interval) for end in interval)
    if interval.open_below and interval.open_above:
        return Message("any value")
    if math.isinf(interval.high):
        return Message("{low} or more", low=low)
    if math.isinf(interval.low):
        return Message("{high} or less", high=high)
    return Message("{low} to {high}", low=low, high=high)


def beside_sliders(found: Fit) -> dict[str, dict[str, Any]]:
    return {
        key: {
            "low": each.low if math.isfinite(each.low) else None,
            "high": each.high if math.isfinite(each.high) else None,
            "text": _interval_text(each),
            "hint": sentences(Message("The 95% interval of the fit."), each.note),
        }
        for key, each in found.intervals.items()
    }


def _estimates(state: PageState, compute: Compute) -> Drawing:
    kept = fit_on_view(state)
    assert kept is not None
    found, pending = result_of(kept, compute), None
    rows: list[list[Any]] = [[Message("Slider"), Message("Best fit"), Message("95% interval")]]
    for key, value in found.values.items():
        interval = found.intervals[key]
        is_unlabelled = declared_keys(kept.scenario)[key].label == symbol(key)
        label = symbol(key) if is_unlabelled else key_option(kept.scenario, key)
        rows.append([label, _number(value, interval), _interval_text(interval)])
    rows += [[labelled(note, kept.scenario)] for note in found.notes]
    theory: dict[str, TheoryRange] = {}
    try:
        if not state.hides_theory:
            theory = compute.get(fit_theory, found.scenario, found.keys, found.points)
    except NotReadyError as error:
        pending = error
    rows += [[labelled(each, kept.scenario)] for each in _theory_words(state, theory)]
    moved = Message("The sliders have moved since this fit.")
    return Drawing(
        table=lambda: _estimates_table(found, theory),
        note="" if kept.scenario == unnamed(state.scenario) else moved,
        extra={"rows": rows, "intervals": beside_sliders(found)},
        pending=pending,
    )


def _theory_words(state: PageState, theory: dict[str, TheoryRange]) -> Iterator[str]:
    scale = choices.scale(state)
    for name, each in theory.items():
        is_exponent = scale.exponents and name != "persistence"
        shown = (scale(x) if is_exponent else x for x in (each.value, each.low, each.high))
        value, low, high = (decimal(float(x), 2) for x in shown)
        label = (scale.title if name == "L" else scale.transverse) if is_exponent else each.label
        numbers = Message(
            "{label}: {value} ({low} to {high}).", label=label, value=value, low=low, high=high
        )
        yield sentences(each.note, numbers)


def _estimates_table(found: Fit, theory: dict[str, TheoryRange]) -> Table:
    rows = [(key, value, *found.intervals[key]) for key, value in found.values.items()]
    rows += [(name, each.value, each.low, each.high) for name, each in theory.items()]
    return dict(zip(("name", "value", "low", "high"), zip(*rows, strict=True), strict=True))


def _model_names(fits: list[KeptFit]) -> list[str]:
    """Each one's model, with the settings that tell it from other fits of that model."""

    def held(kept: KeptFit, key: str) -> str:
        is_held = key not in kept.values and matters(kept.scenario, key)
        return value_text(kept.scenario[key]) if is_held else ""

    names = []
    for kept in fits:
        scenario = kept.scenario
        peers = [each for each in fits if each.scenario["model"] == scenario["model"]]
        given = dict.fromkeys(key for each in peers for key in (*given_keys(each.scenario),))
        words = [rule_of(scenario).label]
        if (
            scenario["model"] == "custom"
            and len({rule_of(x.scenario).equations for x in peers}) > 1
        ):
            words = [Verbatim("; ".join(scenario["equations"].splitlines())[:70])]
        for key in given.keys() - {"equations"} if len(peers) > 1 else ():
            if held(kept, key) and any(held(each, key) != held(kept, key) for each in peers):
                words.append(_setting(scenario, key))
        names.append(separated([words[0], *sorted(words[1:])[:_MOST_DIFFERENCES]]))
    return names


def _setting(scenario: Scenario, key: str) -> str:
    options = getattr(GENERAL.get(key), "options", {})
    text = value_text(scenario[key])[:30]
    return options.get(text) or Message(
        "{label} = {value}",
        label=short_name(scenario, key),
        value=formula(text) if text[:1].isdigit() else text,
    )


def _ranking(state: PageState, compute: Compute) -> Drawing:
    kept = kept_fits(state)
    places, names = list(kept), _model_names(list(kept.values()))
    found = [result_of(each, compute) for each in kept.values()]
    headings = (
        Message("Model"),
        Message("Free"),
        Message("Score"),
        Message("AIC"),
        Message("ΔAIC"),
        "",
    )
    rows: list[list[Any]] = [list(headings)]
    records, groups = [], ranked(found)
    for number, group in enumerate(groups, start=1):
        if number > 1:
            rows.append([Message("Other observations count below, so AIC cannot compare across.")])
        for index, behind in group:
            fit, own, place = found[index], kept[places[index]], str(places[index])
            look = "present" if own.scenario == unnamed(state.scenario) else ""
            free = separated([short_name(own.scenario, key) for key in fit.keys])
            opens = {"text": names[index], "name": "do.open_fit", "value": place, "look": look}
            gap = {"text": decimal(behind, 1), "look": "good" * (behind < AS_GOOD_WITHIN)}
            forgets = {"text": Message("Remove"), "name": "do.forget_fit", "value": place}
            numbers = decimal(fit.log_likelihood, 1), decimal(fit.aic, 1)
            rows.append([opens, free, *numbers, gap if len(group) > 1 else "", forgets])
            about = str(own.scenario), " ".join(fit.keys), number, fit.observations
            records.append((*about, fit.log_likelihood, fit.aic, behind))
    columns = ("scenario", "free", "group", "observations", "log_likelihood", "aic", "delta_aic")
    invitation = Message("Choose another model, or other ticks, and fit again to compare.")
    return Drawing(
        table=lambda: dict(zip(columns, zip(*records, strict=True), strict=True)),
        note=invitation if len(found) == 1 else "",
        extra={"rows": rows},
    )


ESTIMATES = Panel(
    "estimates",
    "The fit",
    Message("An interval holds the values that fit nearly as well as the best."),
    _estimates,
    applies=shows_fit,
    plotted=False,
    **ANY_POPULATION,
)
RANKING = Panel(
    "fits",
    "Fits side by side",
    Message("The lowest AIC is best, and those within 2 of it do about as well."),
    _ranking,
    applies=lambda state: has_table(state) and bool(kept_fits(state)),
    plotted=False,
    **ANY_POPULATION,
)
