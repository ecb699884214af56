"""The times of a run in continuous time: their defaults, and the time that a step stands for.

The first steps share the dropped time evenly. The later ones are the frames, which go on at the
same spacing past `duration`.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ..base import Array, Parameter
from ..expressions.tree import names
from ..models.rule import Rule
from ..models.typed import VALUE_PREFIX, Typed
from ..scenario import Batch, Feature, Scenario, declared_keys, offers
from ..scenario.keys import TIME_RANGE
from .time_scale import local_rates, time_scale

# While the time scale is within these multiples of the usual one, the defaults stay as they are.
_USUAL = 0.105, 10**0.5
_FACTORS = np.array([x * 10.0**n for n in range(-12, 12) for x in (1, 3)])
_QUICK = 5  # times the slowest rate
_RARE, _RAREST = 100, 1e12  # how many times below its size a variable starts
_SCALES_PER_FOLD = 6  # to grow by a factor of e against its losses, and to come down again
_DROPPED_STEPS, _MOST_DROPPED_STEPS = 100, 10_000


def default_time(batch: Batch, key: str) -> Array:
    """By cell, the default of `duration`, `transient` or `lyapunov_steps`, in the model's time."""
    if not (usual := declared_default(batch, key)):
        return np.zeros(1)
    stretches = {"duration": window_stretch, "lyapunov_steps": _average_stretch}
    factor = stretches.get(key, stretch)(batch)
    values, position = np.unique(np.clip(usual * factor, *TIME_RANGE), return_inverse=True)
    tidy = np.array([float(f"{each:.12g}") for each in values])
    return tidy if len(tidy) == 1 else tidy[position]


def declared_default(batch: Batch, key: str) -> float:
    return float(declared_keys(batch.scenario)[key].default)


def stretch(batch: Batch) -> Array:
    """By cell, how many times slower the model is than its declared defaults assume.

    It moves in a few round steps, so that a time axis stands still while a slider moves.
    """
    ratio = time_scale(batch) / _usual_time_scale(_built_in(batch))
    return np.where((ratio > _USUAL[0]) & (ratio < _USUAL[1]), 1, _round(ratio))


def _round(ratio: Array) -> Array:
    return _FACTORS[np.searchsorted(np.sqrt(_FACTORS[1:] * _FACTORS[:-1]), ratio)]


def _average_stretch(batch: Batch) -> Array:
    """That of `lyapunov_steps`, which no axis shows. Typed equations follow their time scale
    closely, and where a quick process makes each one dear to solve they average fewer.
    """
    if _built_in(batch) is not None:
        return stretch(batch)
    scale, fastest = time_scale(batch), local_rates(batch, batch.typical)[0]
    return _round(scale / np.clip(scale * fastest / _QUICK, 1, _QUICK))


def window_stretch(batch: Batch) -> Array:
    """That of `duration`. Off a network, a built-in flow keeps one window over its sliders' whole
    range, in which a slower rate is seen to be slower.
    """
    if offers(batch.scenario, Feature.LOCAL_RULE) and not any(
        map(names, batch.rule.updates.values())
    ):
        return _moves_stretch(batch)
    rule = _built_in(batch)
    if rule is None:
        return np.maximum(stretch(batch), _climb_stretch(batch))
    if not offers(batch.scenario, Feature.DIFFUSION):
        return stretch(batch)
    within, prefix = np.array([True]), "" if rule is batch.rule else VALUE_PREFIX
    for each in rule.parameters:
        value, (low, high, step) = batch[prefix + each.key], each.slider
        within = within & (low <= value) & (value <= high) & ((value == 0) | (abs(value) >= step))
    return np.ones(1) if within.all() else np.where(within, 1, stretch(batch))


def _moves_stretch(batch: Batch) -> Array:
    """Where a site has no pace of its own, that of the slowest migration or diffusion."""
    key = "D" if offers(batch.scenario, Feature.DIFFUSION) else "m"
    rates = np.array(np.broadcast_arrays(*batch.by_component(key)))
    slowest = np.where(rates > 0, rates, np.inf).min(axis=0)
    usual = np.isinf(slowest) | (batch.sites == 1)
    if key == "D":  # one window serves the whole slider, as for any other rate off a network
        slider = declared_keys(batch.scenario)["D_1"]
        assert isinstance(slider, Parameter)
        usual |= (slider.slider[2] <= slowest) & (slowest <= slider.slider[1])
    ratio = 1 / slowest
    return np.where(usual | (ratio > _USUAL[0]) & (ratio < _USUAL[1]), 1, _round(ratio))


def _climb_stretch(batch: Batch) -> Array:
    """What a variable needs to grow from a given start far below its size, as one case of a disease
    in a city does, or 0. Without an equilibrium, that size is the largest of the start.
    """
    given = [not batch.is_automatic(f"x0_{index + 1}") for index in range(batch.components)]
    if not any(given) or not (usual := declared_default(batch, "duration")):
        return np.zeros(1)
    start = batch.start_densities
    size = np.where(np.isnan(batch.equilibrium), start.max(axis=0), batch.equilibrium)
    ratio = (size / np.where(start > 0, start, np.inf))[given].max(axis=0).clip(1, _RAREST)
    climb = _SCALES_PER_FOLD * np.log(ratio) * time_scale(batch)
    return np.where(ratio > _RARE, _round(climb / usual), 0)


def _built_in(batch: Batch) -> Rule | None:
    return batch.rule.twin if isinstance(batch.rule, Typed) else batch.rule


@lru_cache(maxsize=64)
def _usual_time_scale(rule: Rule | None) -> float:
    return 1 if rule is None else float(time_scale(Batch(Scenario(model=rule.name)))[0])


def dropped_count(batch: Batch) -> int:
    """The steps that the dropped time is cut into. A whole time has one for each unit."""
    if batch.is_automatic("transient"):
        return int(declared_default(batch, "transient"))
    time = batch.scenario["transient"]
    return int(time) if time % 1 == 0 and time <= _MOST_DROPPED_STEPS else _DROPPED_STEPS


@dataclass(frozen=True)
class Clock:
    """What numbered steps stand for: generations, unless they are `in_time`.

    Then `dropped` steps lead to the time `start`, and each later one lasts a `frame`. Those two
    are numbers, or arrays by cell.
    """

    in_time: bool = False
    dropped: int = 0
    start: Any = 0
    frame: Any = 1

    @staticmethod
    def of(batch: Batch) -> "Clock":
        if offers(batch.scenario, Feature.GENERATIONS):
            return Clock()
        frame = np.full(batch.size, batch["duration"] / max(batch.scenario["steps"] - 1, 1))
        return Clock(True, dropped_count(batch), batch["transient"], frame)

    def at(self, steps: Any) -> Any:
        """The time after that many steps, which need not be whole."""
        if not self.in_time:
            return steps
        early = np.minimum(steps, self.dropped)
        on_the_way = early * self.start / max(self.dropped, 1)
        return np.where(early < self.dropped, on_the_way, self.start) + (steps - early) * self.frame

    def steps_to(self, time: Array) -> Array:
        """The inverse of `at`."""
        late = time - self.start
        return self.dropped + late / np.where(late < 0, *self.lengths)

    @property
    def lengths(self) -> Array:
        """Those of a dropped step and of a frame, as [2, cell]."""
        early = self.start / self.dropped if self.dropped else self.frame
        return np.array(np.broadcast_arrays(early, self.frame))
