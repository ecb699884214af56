"""Basins of attraction: of two variables on One site, and of two sites on Synchrony."""

from collections.abc import Mapping, Sequence

import numpy as np

from metapop_core import Scenario
from metapop_core.analysis.attractors.basins import DIVERGES, NOT_KNOWN, Attractor
from metapop_core.analysis.attractors.classifier import End
from metapop_core.analysis.attractors.trajectories import undisturbed
from metapop_core.base import Message
from metapop_core.scenario import Batch, Feature, offers, rule_of
from metapop_core.systems.coupling import sites_can_be_equal
from metapop_core.tasks.basins import apart_from_start, basin_map, has_basins

from ..figures.basins import OTHERS, basin_plot
from ..state.page_state import PageState
from ..text.wording import brief
from . import choices
from .compute import Compute
from .landscape.terms import percent
from .one_site.runs import site, site_panel, start
from .panel import COUPLED, Drawing, Panel

_READING = Message("Where each start ends. Click to start there.")
_NAMES = {
    DIVERGES: Message("Diverges"),
    NOT_KNOWN: Message("Not known"),
    OTHERS: Message("Other attractors"),
}


def _name(attractor: Attractor, may_be_in_step: bool, is_signed: bool) -> str:
    if attractor.kind == End.EXTINCTION and not is_signed:
        return Message("Extinction")
    if attractor.kind in (End.REST, End.EXTINCTION):
        point = attractor.points[0]
        x, y = map(brief, np.where(np.abs(point) < attractor.footprint.box / 10, 0, point))
        return Message("Rest at ({x}, {y})", x=x, y=y)
    name = Message("Chaos") if attractor.kind == End.CHAOS else Message("Never repeats")
    if attractor.kind == End.CYCLE:
        name = Message("Period {period}", period=brief(attractor.period))
    if not may_be_in_step:
        return name
    if attractor.is_on_diagonal:
        return Message("{attractor}, in step", attractor=name)
    return Message("{attractor}, out of step", attractor=name)


def _draw(
    scenario: Scenario,
    compute: Compute,
    titles: Sequence[str],
    begins: Sequence[float] | None,
    edit: Mapping[str, str],
) -> Drawing:
    plane, batch = compute.get(basin_map, scenario), Batch(scenario)
    found, of_sites = plane.found, batch.components == 1 and bool(sites_can_be_equal(batch)[0])
    own = [_name(each, of_sites, np.min(plane.box) < 0) for each in found.attractors]
    sizes = np.bincount(found.ends[found.ends >= 0], minlength=len(own))
    largest = np.sort(np.argsort(-sizes, kind="stable")[:OTHERS])
    shades = np.r_[np.full(len(own), OTHERS), DIVERGES, NOT_KNOWN]
    shades[largest] = np.arange(len(largest))
    names = {
        shade: Message("{name}: {share}", name=name, share=percent(share))
        for shade, name in (dict(enumerate(own[each] for each in largest)) | _NAMES).items()
        if (share := float(np.mean(shades[found.ends] == shade)))
    }
    note = ""
    if NOT_KNOWN in names and found.has_neutral:
        note = Message("Some runs end on a point or cycle that is not seen to attract others.")
    elif NOT_KNOWN in names:
        note = Message("Not known: the run had not reached an attractor in the time allowed.")
    ends = found.ends.reshape(len(plane.y), -1)
    table = {
        "x": plane.x,
        "y": plane.y[:, None],
        "attractor": np.where(ends >= 0, ends + 1, np.nan),
        "end": np.array([*own, _NAMES[DIVERGES], _NAMES[NOT_KNOWN]], dtype=object)[ends],
    }
    is_map = offers(scenario, Feature.GENERATIONS)
    figure = basin_plot(plane, shades, names, titles, begins, is_map, edit)
    return Drawing(figure, lambda: table, note)


def _of_site(state: PageState, compute: Compute) -> Drawing:
    edit = {"view.start_1": "{x}", "view.start_2": "{y}"}
    names = rule_of(state.scenario).components
    return _draw(undisturbed(site(state)), compute, names, start(state), edit)


def _of_two_sites(state: PageState, compute: Compute) -> Drawing:
    density = choices.density_title(state)
    titles = [Message("{density} at site {site}", density=density, site=each) for each in (1, 2)]
    scenario, begins = apart_from_start(state.scenario)
    return _draw(scenario, compute, titles, begins, {"x0_1": "{x};{y}", "start": "uniform"})


OF_ONE_SITE = site_panel(
    "site-basins",
    "Basins",
    _READING,
    _of_site,
    applies=lambda state: has_basins(undisturbed(site(state))),
)
OF_TWO_SITES = Panel(
    "basins",
    "Basins",
    _READING,
    _of_two_sites,
    applies=lambda state: state.scenario["sites"] == 2 and has_basins(state.scenario),
    needs=COUPLED,
)
