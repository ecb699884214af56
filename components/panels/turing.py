"""Flows that diffuse: Turing patterns, fronts, and the spreading Gaussian."""

import math

import numpy as np
from dash.development.base_component import Component

from metapop_core.scenario import rule_of
from metapop_core.tape import Array
from metapop_core.views.axes import without_swept
from metapop_core.views.frames import highest, thinning
from metapop_core.views.spreading import Pattern, gaussian, pattern
from metapop_core.views.turing import dispersion, unstable_region

from ..address import Address
from ..controls import Form
from ..figures import heatmaps, series, turing
from ..figures.style import plain
from ..panel import Drawing, Panel
from ..tables import Table
from ..wording import brief
from ..work.desk import Desk
from . import choices, film
from .heatmap import negatives, painted

_FLOWS = ("flow",)


def _on_square(address: Address) -> bool:
    return address.scenario["dimensions"] == 2


def _is_diffusion(address: Address) -> bool:
    return address.scenario["model"] == "diffusion"


def _stride(address: Address) -> int:
    return thinning(address.scenario["steps"], choices.site_total(address.scenario))


def _frames(address: Address) -> int:
    return len(range(0, address.scenario["steps"], _stride(address)))


def _shown(address: Address, by_frame: Array) -> Array:
    """As many frames as the browser can hold, ending with the last."""
    return by_frame[:: -_stride(address)][::-1]


def _table(address: Address, found: Pattern, frame: int | None = None) -> Table:
    """One frame, or all of a line's."""
    times, densities = found.run.times[:, None], found.densities.swapaxes(0, 1)
    if frame is not None:
        times, densities = (
            _shown(address, found.run.times)[frame],
            _shown(address, found.densities)[frame],
        )
    places = {"x": found.positions} | (
        {"y": found.positions[:, None]} if _on_square(address) else {}
    )
    return {
        "time": times,
        **places,
        **dict(zip(rule_of(address.scenario).components, densities, strict=True)),
    }


def _colours(address: Address, found: Pattern) -> Array:
    return _shown(address, painted(address, found.run, found.equilibrium))


def _space_time(address: Address, desk: Desk) -> Drawing:
    found = desk.get(pattern, address.scenario)
    values = _colours(address, found)
    top = highest(values[len(values) // 20 :] if address.scenario["start"] == "point" else values)
    figure = turing.space_time(
        _shown(address, found.run.times),
        found.positions,
        values,
        top,
        choices.colours(address),
        choices.density_title(address),
    )
    return Drawing(figure, lambda: _table(address, found), found.run.failure or negatives(values))


def _film(address: Address, desk: Desk) -> Drawing:
    found = desk.get(pattern, address.scenario)
    side = address.scenario["sites"]
    grids, frame = (
        _colours(address, found).reshape(-1, side, side),
        film.frame_of(address, _frames(address)),
    )
    reel = film.grid_film(grids, film.time_captions(_shown(address, found.run.times)))
    figure = heatmaps.lattice(
        grids[frame], reel["top"], choices.colours(address), choices.density_title(address)
    )
    return Drawing(
        figure, lambda: _table(address, found, frame), reel["captions"][frame], {"film": reel}
    )


def _profile(address: Address, desk: Desk) -> Drawing:
    found = desk.get(pattern, address.scenario)
    frame = film.frame_of(address, _frames(address))
    lines = (
        found.densities[:, :, len(found.positions) // 2] if _on_square(address) else found.densities
    )
    curves = dict(zip(rule_of(address.scenario).components, lines.swapaxes(0, 1), strict=True))
    if _is_diffusion(address) and address.scenario["start"] == "point":
        curves["Exact Gaussian"] = desk.get(gaussian, address.scenario).densities
    curves = {name: _shown(address, values) for name, values in curves.items()}
    now, captions = (
        {name: values[frame] for name, values in curves.items()},
        film.time_captions(_shown(address, found.run.times)),
    )
    figure = series.lines(found.positions, now, "Position", "Density")
    stack = np.array(list(curves.values()))
    later = stack[:, len(captions) // 20 :]
    figure["layout"]["yaxis"]["range"] = [
        -1.05 * highest(-later) if (later < 0).any() else 0,
        1.05 * highest(later),
    ]
    reel = {"kind": "lines", "y": plain(stack, digits=4), "captions": captions}
    note = f"The middle row. {captions[frame]}" if _on_square(address) else captions[frame]
    return Drawing(
        figure,
        lambda: {"x": found.positions, **now},
        note,
        {} if _on_square(address) else {"film": reel},
    )


def _modes(address: Address, desk: Desk) -> Drawing:
    found = desk.get(dispersion, address.scenario)
    if found.reason:
        return Drawing(note=found.reason)
    told = found.peaks and not address.hides_theory
    note = _peaks(address, found.peaks, desk.get(pattern, address.scenario)) if told else ""
    return Drawing(
        turing.growth_by_mode(found), lambda: {"mode": found.modes, "growth": found.growth}, note
    )


def _peaks(address: Address, predicted: float, found: Pattern) -> str:
    if predicted > address.scenario["sites"] / 2:
        return "The fastest waves are finer than the grid."
    what = "Waves per side" if _on_square(address) else "Peaks"
    counted = "" if math.isnan(found.peaks[-1]) else f", {found.peaks[-1]:.2g} in this run"
    return f"{what}: {predicted:.2g} predicted{counted}."


def _region(address: Address, desk: Desk) -> Drawing:
    if reason := desk.get(dispersion, address.scenario).reason:
        return Drawing(note=reason)
    axis, sweep = choices.slider_sweep(address.scenario, "D_1")
    found = desk.get(unstable_region, without_swept(address.scenario, axis), axis)
    table = {"D_1": found.values[:, None], "mode": found.modes, "growth": found.growth}
    note = "" if (found.growth > 0).any() else "No mode grows here."
    return Drawing(turing.unstable_region(sweep, found), lambda: table, note)


def verdict(address: Address, desk: Desk) -> Drawing:
    found = desk.get(dispersion, address.scenario)
    run = desk.get(pattern, address.scenario)
    fastest = f"Mode {found.fastest:.3g} has" if found.fastest < 1e4 else "The shortest waves have"
    numbers = f"{fastest} the largest growth rate, {brief(found.rate)}."
    told = [run.run.failure]
    if _is_diffusion(address):
        variance = desk.get(gaussian, address.scenario).variances[-1]
        kind, headline = "stable", "Diffusion evens things out."
        numbers = f"The variance would reach 2Dt = {brief(variance)}, were there no ends."
    elif found.reason:
        kind, headline, numbers = "undefined", "No prediction.", found.reason
    elif abs(found.rate) < 1e-9:
        kind, headline = "marginal", "Marginal: on the edge of stability."
    elif found.rate < 0:
        kind, headline = "stable", "Stable."
    elif found.growth[0] > 0:
        kind, headline = "alone", "Unstable alone."
    else:
        kind, headline = "migration", "A Turing pattern."
        told.append(_peaks(address, found.peaks, run))
    if not math.isnan(found.threshold):
        told.append(f"A long line forms patterns below D₁ = {brief(found.threshold)}.")
    words = {
        "kind": kind,
        "headline": headline,
        "numbers": numbers,
        "run": " ".join(filter(None, told)),
    }
    return Drawing(extra={"verdict": words})


def _controls(form: Form) -> list[Component]:
    return film.film_controls(form, _frames(form.address))


SPACE_TIME = Panel(
    "space-time",
    "Space and time",
    "Level stripes are a pattern that stands still.",
    _space_time,
    applies=lambda address: not _on_square(address),
    live=True,
    kinds=_FLOWS,
)
FILM = Panel(
    "square",
    "The square",
    "Nothing crosses the edges.",
    _film,
    _controls,
    _on_square,
    size="tall",
    kinds=_FLOWS,
)
PROFILE = Panel(
    "flow-profile",
    "Profile",
    "Density along the line.",
    _profile,
    lambda form: [] if _on_square(form.address) else _controls(form),
    kinds=_FLOWS,
)
MODES = Panel(
    "dispersion",
    "Growth by mode",
    "Mode n has n/2 peaks.",
    _modes,
    applies=lambda address: not _is_diffusion(address),
    live=True,
    kinds=_FLOWS,
)
REGION = Panel(
    "turing-region",
    "Where patterns form",
    "The modes that grow at each D₁. Click to go there.",
    _region,
    applies=lambda address: len(rule_of(address.scenario).components) == 2,
    kinds=_FLOWS,
)
