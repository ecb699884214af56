"""Kuramoto's oscillators: their phases, their coherence, and which of them lock."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...base import Array
from ...scenario import Batch, Feature, Scenario, offers
from ...systems.family import step_times
from ...systems.recording import dropped_steps
from .coherence import rotation_of, theory_of

_CURVE_POINTS = 201

Side = Literal["<", "=", ">"]
RhythmKind = Literal["single", "marginal", "common", "some", "none", "unlocked", "locked_early"]


@dataclass(frozen=True)
class Pair:
    """Two oscillators, whose phase difference φ obeys dφ/dt = gap − K sin φ.

    They lock if the coupling exceeds the `gap`, with φ at `lag`. Otherwise `lag` is NaN, and φ
    slips at the mean rate `beat`. `difference` is φ by frame, and `curve` is [point, (φ, dφ/dt)].
    """

    gap: float
    locks: bool
    lag: float
    beat: float
    difference: Array
    curve: Array


@dataclass(frozen=True)
class Rhythms:
    """`phases[frame, oscillator]` in [0, 2π), and by frame the order parameter r e^(iψ) as
    `coherence` and `direction`. `mean_coherence` is the quantity, and `predicted` is theory's.

    The oscillators are in order of `natural` frequency, or on a network cluster after cluster.
    One is `locked` if, over the second half of the run, it keeps pace with the largest group, and
    its field can hold it. Theory locks those within `locking_range` of 0. Each of theory's numbers
    is NaN where it does not apply.

    `local_coherence[frame, oscillator]` is the order parameter of those who pull on it, by their
    weights. Where all pull on all, one column serves. `failure` says why a run stopped short.
    """

    times: Array
    phases: Array
    coherence: Array
    direction: Array
    mean_coherence: float
    predicted: float
    threshold: float
    natural: Array
    mean_frequencies: Array
    locked: Array
    locking_range: float
    pair: Pair | None
    local_coherence: Array
    failure: str

    def from_the_mean(self, frame: int) -> Array:
        """Each phase less the mean's direction, in [−π, π)."""
        return (self.phases[frame] - self.direction[frame] + np.pi) % (2 * np.pi) - np.pi


def is_plain_pair(scenario: Scenario) -> bool:
    """Whether the theory of a `Pair` applies."""
    return scenario["sites"] == 2 and not (scenario["lag"] or offers(scenario, Feature.PULLS))


def rhythms_of(batch: Batch) -> Rhythms:
    scenario, on_network = batch.scenario, offers(batch.scenario, Feature.PULLS)
    kept: list[Array] = []
    rotation = rotation_of(batch, lambda state: kept.append(state[0].copy()))
    system, by_site = rotation.system, np.concatenate(kept[: scenario["steps"]], axis=-1)
    phases, natural = _in_a_row(by_site), _in_a_row(system.natural)[0]
    frequencies = _in_a_row(rotation.mean_frequencies)[0]
    fields = _in_a_row(np.hypot(system.felt(np.cos(by_site)), system.felt(np.sin(by_site))))
    weights = _in_a_row(system.felt(np.ones_like(by_site[..., :1])))
    coupling, plain = scenario["coupling"], not (on_network or scenario["lag"])
    order = np.exp(1j * phases).mean(axis=1)
    coherence = float(rotation.coherence.mean())
    threshold, theory = theory_of(scenario)
    predicted = theory(np.array([coupling])).item()
    pair = _pair(natural, coupling, phases) if is_plain_pair(scenario) else None
    if batch.sites == 2 and not plain:  # the theory for many says nothing of two
        threshold = predicted = math.nan
    # An oscillator is locked if it keeps within a quarter turn of the locked group, and the field
    # is strong enough to hold it. In the plain model that group stands still, in the middle.
    within = np.pi / scenario["duration"]
    if plain:
        drift = np.abs(frequencies - np.median(frequencies))
        locked = (drift < within) & (abs(natural) < coupling * coherence)
        locked &= locked.sum() > 1  # the middle one keeps pace with itself
    else:
        strongest = (
            fields[len(fields) // 2 :].max(axis=0) if on_network else rotation.coherence.max()
        )
        locked = _largest_group(frequencies, natural, coupling * strongest, within)
    return Rhythms(
        step_times(batch, dropped_steps(batch) + np.arange(len(phases)))[:, 0],
        phases % (2 * np.pi),
        np.abs(order),
        np.angle(order),
        coherence,
        predicted,
        threshold,
        natural,
        frequencies,
        np.full(2, pair.locks) if pair else locked,
        coupling * predicted if plain else math.nan,
        pair,
        fields / np.where(weights > 0, weights, np.nan),
        system.failures()[0],
    )


def _in_a_row(values: Array) -> Array:
    """[site, cluster, frame] as [frame, oscillator]."""
    return values.T.reshape(values.shape[-1], -1)


def _largest_group(frequencies: Array, natural: Array, hold: Array, within: float) -> Array:
    """Those `within` reach of the commonest frequency, whom a pull of `hold` can keep there."""
    ordered = np.sort(frequencies)
    ends = np.searchsorted(ordered, ordered + within, side="right")
    first = int(np.argmax(ends - np.arange(len(ends))))
    common = np.median(ordered[first : ends[first]])
    held = (np.abs(natural - common) <= hold * (1 + 1e-6)) & (hold > 0)
    group = (np.abs(frequencies - common) < within) & held
    return group & (group.sum() > 1)


def side_of_threshold(found: Rhythms, coupling: float) -> tuple[Side, float]:
    """Where the coupling lies, and the threshold: for two oscillators, their gap."""
    threshold = found.pair.gap if found.pair else found.threshold
    return "=" if coupling == threshold else ">" if coupling > threshold else "<", threshold


def rhythm_kind(side: Side, locked: Array) -> RhythmKind:
    """Theory is for infinitely many. `unlocked` and `locked_early` are runs that go against it."""
    most = 2 * locked.sum() > len(locked)
    if len(locked) == 1:
        return "single"
    if side == "=":
        return "marginal"
    if side == "<":
        return "locked_early" if most else "none"
    return "common" if most else "some" if locked.any() else "unlocked"


def _pair(natural: Array, coupling: float, phases: Array) -> Pair:
    gap, angles = float(f"{natural[1] - natural[0]:.14g}"), np.linspace(0, 2 * np.pi, _CURVE_POINTS)
    return Pair(
        gap,
        coupling > gap,
        math.asin(gap / coupling) if coupling > gap else math.nan,
        math.sqrt(max(gap**2 - coupling**2, 0)),
        phases[:, 1] - phases[:, 0],
        np.column_stack([angles, gap - coupling * np.sin(angles)]),
    )
