"""The stretch of a run that the page shows, and what the run did up to its end."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..analysis.run import Run, follow
from ..analysis.series.extinction import NEVER, DeathWatch
from ..analysis.synchrony.error import (
    Course,
    MeanError,
    cluster_error_of,
    course_of,
    error_of,
    in_step_below,
    mean_error,
)
from ..analysis.verdicts import PatternOutcome, SynchronyOutcome, pattern_outcome, synchrony_outcome
from ..base import Array, Cost, Message, keeping
from ..scenario import Batch, Feature, Scenario, offers, state_width
from ..systems.coupling import migrants_die
from ..systems.family import running, started
from ..systems.recording import dropped_steps
from ..systems.starts import settled_in_step
from .clock import clock_of
from .work import Work, in_one_part

_LONGEST = 400
_PORTRAIT = 2000
_MOST_VALUES = 2_000_000
_MOST_ERROR_POINTS = 1500


@dataclass(frozen=True)
class Stretch:
    """`count` steps from `first`, in a run that is kicked at the steps `kicks`."""

    first: int
    count: int
    kicks: tuple[int, ...] = ()

    @property
    def end(self) -> int:
        return self.first + self.count


@dataclass(frozen=True)
class Window:
    """`errors` holds error and cluster_error at `error_times`, from generation 0.

    `persists_alone` says whether the synchronous system, or else an isolated site, keeps
    all its components. `synchrony` and `pattern` are how the stretch ends.
    For a flow, the courses, the mean error and the deaths count steps, which a `Clock` can time.
    """

    run: Run
    error_times: Array
    errors: Array
    sites: Course
    clusters: Course
    in_step_below: float
    equilibrium: Array
    persists_alone: bool
    error: MeanError
    synchrony: SynchronyOutcome
    pattern: PatternOutcome


def kept_span(scenario: Scenario) -> Stretch:
    """The last of the kept generations, as many as can be drawn."""
    count = min(scenario["steps"], _LONGEST, _MOST_VALUES // state_width(Batch(scenario)))
    return Stretch(kept_generations(scenario)[1] + 1 - count, count)


def kept_generations(scenario: Scenario) -> tuple[int, int]:
    """The first and the last."""
    first = dropped_steps(Batch(scenario))
    return first, first + scenario["steps"] - 1


def portrait_length(scenario: Scenario) -> int:
    """Generations enough to trace out an attractor."""
    return min(_PORTRAIT, _MOST_VALUES // state_width(Batch(scenario)))


def while_all_live(run: Run, site: int) -> int:
    """How many states come before one of a site's species dies out, and frees another to explode.

    Sites are numbered across the clusters. A death before the first state cuts nothing.
    """
    deaths = run.died_at.reshape(-1, run.died_at.shape[-1])[site] - run.times[0]
    return int(deaths.min(where=deaths > 0, initial=len(run.times)))


def window(scenario: Scenario, span: Stretch) -> Work[Window]:
    batch = Batch(scenario)
    cost = running(batch, 2 * span.end) + Cost(0, 64 * span.end)
    cost += keeping(span.count * state_width(batch), Message("The run"), "steps, sites or clusters")
    return in_one_part(partial(_window, batch, span), cost, "simulate", str(scenario))


def _window(batch: Batch, span: Stretch) -> Window:
    pieces: list[Array] = []
    system, clock = started(batch), clock_of(batch.scenario)
    watch = DeathWatch(batch.typical[:, 0], system.state.shape[:3])

    def observe(block: Array) -> None:
        if clock.in_time:
            watch.watch(block)
        pieces.append(np.array([error_of(block)[:, 0], cluster_error_of(block)[:, 0]]))

    run = follow(system, span.first, span.count, span.kicks, observe)
    if clock.in_time:
        run = replace(run, died_at=watch.died_at().T)
    errors, threshold = np.concatenate(pieces, axis=1), float(in_step_below(batch)[0])
    kicks = [kick for kick in span.kicks if kick < span.end]
    spaced = np.linspace(0, span.end - 1, min(span.end, _MOST_ERROR_POINTS)).astype(int)
    times = np.unique(np.r_[spaced, np.array(kicks, dtype=int), span.first : span.end])
    sites, clusters = (course_of(series, threshold, max(kicks, default=0)) for series in errors)
    alone = batch.components == 1 or not offers(batch.scenario, Feature.NETWORK)
    persists = alone or clock.in_time or bool(np.all(abs(settled_in_step(batch)) > 1e-100))
    first, last = kept_generations(batch.scenario)
    first = first if span.end - 1 == last else span.first
    extinct, equilibrium = bool((run.died_at != NEVER).all()), batch.equilibrium[:, 0]
    shifted = offers(batch.scenario, Feature.NETWORK) and migrants_die(batch).any()
    return Window(
        run,
        clock.at(times),
        errors[:, times],
        sites,
        clusters,
        threshold,
        equilibrium,
        persists,
        mean_error(errors[0, first:], first),
        synchrony_outcome(errors[0, -1], errors[1, -1], batch.clusters, threshold, extinct),
        pattern_outcome(run.states, equilibrium * (np.nan if shifted else 1), extinct),
    )


def above_level(densities: Array, level: float) -> Array:
    """1 above an equilibrium's level and 0 at or below it, or about the mean where that is NaN."""
    finite = np.isfinite(densities)
    if np.isnan(level) and finite.any():
        level = (densities[finite] / finite.sum()).sum()
    # The margin keeps rounding errors at a stable equilibrium from looking like a pattern.
    return np.where(finite, densities > level + 1e-9 * abs(level), np.nan)
