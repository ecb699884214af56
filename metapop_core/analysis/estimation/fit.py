"""Fitting keys to a table by maximum likelihood."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...base import (
    Array,
    Cost,
    Key,
    Message,
    ScenarioError,
    listed,
    number_text,
    quoted,
    read_number,
    sentences,
)
from ...scenario import Scenario, rule_of
from ...scenario.likelihood_keys import OBSERVATION_NOISE, POISSON, RUN
from ..fitting.free_keys import free_keys
from .intervals import NO_REAL_BOUND, interval_from, noise_interval, unknown_interval
from .optimizer import Climbed, Heights, Problem, heights_at, maximize
from .profiles import BETTER_BY, DROP, BetterOptimum, End, profile_ends
from .result import Fit, Interval, Rival
from .starts import Coordinates, candidates

Progress = Callable[[float], object]

USUAL_STARTS, _FEWEST_STARTS, _MOST_STARTS = 32, 8, 10_000
RIVAL_WITHIN = 10.0  # of the best log-likelihood

_CANDIDATES_PER_START = 4
_CLIMB_SECONDS = 20  # beyond it, there are fewer starts
_CLIMB_ROUNDS, _PROFILE_ROUNDS = 25, 16  # typical, for the price
_MOST_VALUES = 4_000_000  # observations × cells, in one batch
_MOST_HOURS = 12
_MOST_RIVALS = 3
_MOST_RESTARTS = 3
_ALONG_VALLEY = np.linspace(0, 1, 9)[1:-1, None]


def fit(scenario: Scenario, *keys: str, starts: int | None = None, intervals: bool = True) -> Fit:
    """The values of the `keys` that make the scenario's table most likely.

    With no keys it takes the model's parameters, the method's noise, and the start of a run.
    It sets out from many `starts`, always the same ones: 32, or fewer where that would
    be slow. `intervals=False` leaves out the profiles, which take about half of the time.
    """
    return FitPlan(scenario, keys, starts, intervals).run()


class FitPlan:
    """A fit that is checked and priced, but not yet done."""

    def __init__(
        self,
        scenario: Scenario,
        keys: Sequence[str],
        starts: int | None = None,
        intervals: bool = True,
    ) -> None:
        if not isinstance(scenario, Scenario):
            text = Message(
                "Expected a Scenario, not {scenario}: see Scenario.parse.",
                scenario=quoted(scenario),
            )
            raise ScenarioError(text)
        self.likelihood, self.free = free_keys(scenario, keys)
        self.scenario, self.has_intervals = self.likelihood.scenario, intervals
        # The errors' deviation follows from the residuals, and needs no search.
        self.searched = [x for key, x in self.free.items() if not self._follows(key)]
        self.keys = [each.key for each in self.searched]
        self._most_cells = max(_MOST_VALUES // self.likelihood.counted, 1)
        if starts is None:
            affordable = USUAL_STARTS * _CLIMB_SECONDS / self._climbing(USUAL_STARTS).seconds
            starts = int(np.clip(affordable, _FEWEST_STARTS, USUAL_STARTS))
        self.starts = read_number("starts", starts, (1, _MOST_STARTS), whole=True)
        self._profiling = self._round(2 * len(self.keys)) * (_PROFILE_ROUNDS * intervals)
        self.cost = self._climbing(self.starts) + self._profiling
        self.cost.check(Message("The fit"), Message("the table, or the keys that are free"))
        if self.cost.seconds > _MOST_HOURS * 3600:
            text = Message(
                "The fit would take about {hours:,.0f} hours, and the most is {most}: use fewer "
                "sites, times or keys.",
                hours=self.cost.seconds / 3600,
                most=_MOST_HOURS,
            )
            raise ScenarioError(text, "data")

    def _follows(self, key: str) -> bool:
        return key == OBSERVATION_NOISE.key and self.likelihood.method == RUN

    def _round(self, points: int) -> Cost:
        width = len(self.keys) + 1
        batches = -(-max(points, 1) // max(self._most_cells // width, 1))
        return self.likelihood.cost(max(-(-points // batches), 1) * width) * batches

    def _climbing(self, starts: int) -> Cost:
        return self._round(starts) * _CLIMB_ROUNDS

    def run(self, on_progress: Progress = lambda share: None) -> Fit:
        """`on_progress` is told the share that is done, as far as that can be known."""
        with np.errstate(all="ignore"):
            if not self.keys:
                return self._result({}, {}, [], [], [self.likelihood.doubt({})])
            coordinates, problem, starts = self.set_out()
            split = 1 - self._profiling.seconds / self.cost.seconds
            found = maximize(
                problem, starts, margin=RIVAL_WITHIN, on_round=lambda x: on_progress(x * split)
            )
            leader = coordinates.values(found.points[found.log_likelihood.argmax()])
            if doubt := self._doubt(leader):
                values = dict(zip(self.keys, leader.tolist(), strict=True))
                return self._without_trust(values, doubt)
            for restart in range(_MOST_RESTARTS + 1):
                try:
                    best, rivals, ends = self._explored(
                        problem,
                        found,
                        lambda share: on_progress(split + share * (1 - split)),
                        restart < _MOST_RESTARTS,
                    )
                    break
                except BetterOptimum as better:
                    further = maximize(problem, better.point[None], margin=RIVAL_WITHIN)
                    found = Climbed(*map(np.concatenate, zip(found, further, strict=True)))
            is_sure = not found.unfinished[best] and restart < _MOST_RESTARTS
            return self._described(coordinates, found, best, rivals, ends, is_sure)

    def set_out(self) -> tuple[Coordinates, Problem, Array]:
        """The problem, and its starts: the scenario's own, and the likeliest of the candidates."""
        count = _CANDIDATES_PER_START * max(self.starts, _FEWEST_STARTS)
        values = candidates(self.scenario, self.searched, count, self.likelihood.observation)
        coordinates = Coordinates.around(self.searched, values)

        def objective(points: Array) -> Heights:
            varied = np.ascontiguousarray(coordinates.values(points).T)
            score = self.likelihood.score(dict(zip(self.keys, varied, strict=True)), hurried=True)
            if score.residuals is None:
                return Heights(score.log_likelihood, score.terms)
            deviation = 1 if self.likelihood.observation == POISSON else score.observation_noise
            variance = np.broadcast_to(np.square(deviation), len(points))
            return Heights(score.log_likelihood, score.residuals, variance)

        low, high = map(coordinates.points, (coordinates.lowest, coordinates.highest))
        lowest, highest = np.array([each.allowed for each in self.searched]).T
        arbitrary = coordinates.lowest != lowest, highest >= NO_REAL_BOUND
        is_run = self.likelihood.method == RUN
        points = coordinates.points(values)
        usual = np.median(points, axis=0)
        problem = Problem(objective, low, high, is_run, self._most_cells, arbitrary, usual)
        heights = heights_at(problem, points)
        if not np.isfinite(heights).any():
            text = Message(
                "The model cannot give this table at any of the {count:,} values of {keys} that "
                "were tried.",
                count=count,
                keys=listed(map(Key, self.keys)),
            )
            raise ScenarioError(sentences(text, self._doubt(values[1])))
        self._limit_steps(problem, points[heights.argmax()])
        heights[0] += np.inf if np.isfinite(heights[0]) else 0
        # The likeliest of each few, since the likeliest of all may lie on one slope.
        groups = heights.reshape(-1, _CANDIDATES_PER_START)
        wins = (groups == groups.max(axis=1, keepdims=True)).ravel() & (heights > -np.inf)
        return coordinates, problem, points[np.lexsort((-heights, ~wins))[: self.starts]]

    def _limit_steps(self, problem: Problem, point: Array) -> None:
        """To a few times those that a flow needs there, since a ridge may lead to any stiffness."""
        method = self.likelihood.computed_by
        if self.likelihood.method == RUN and not rule_of(self.scenario).discrete:
            method.patience = 1
            while not np.isfinite(heights_at(problem, point[None])[0]) and method.patience < 1e6:
                method.patience *= 4
            method.patience *= 4

    def _doubt(self, values: Array) -> str:
        return self.likelihood.doubt(dict(zip(self.keys, values.tolist(), strict=True)))

    def _without_trust(self, values: dict[str, float], doubt: str) -> Fit:
        """Chaos makes the likelihood so rough that neither profiles nor rivals mean anything."""
        found = self._result(values, {}, [], [], [doubt])
        unknown = {key: unknown_interval(x) for key, x in self.free.items() if self.has_intervals}
        return replace(found, intervals=unknown)

    def _explored(
        self, problem: Problem, found: Climbed, on_round: Progress, may_improve: bool
    ) -> tuple[int, list[int], list[End]]:
        """The best start, its rivals, and the ends of the profiles from all that fit as well."""
        best, top = int(found.log_likelihood.argmax()), found.log_likelihood.max()

        def ends_from(start: int) -> list[End]:
            optimum = found.points[start], found.log_likelihood[start], found.curvature[start]
            return profile_ends(problem, *optimum, top, on_round, may_improve)

        ends = ends_from(best) if self.has_intervals else []
        rivals = _rivals(problem, found, ends)
        for rival in rivals if self.has_intervals else ():
            ends += ends_from(rival) if found.log_likelihood[rival] > top - DROP else []
        return best, rivals, ends

    def _described(
        self,
        coordinates: Coordinates,
        found: Climbed,
        best: int,
        rivals: Sequence[int],
        ends: Sequence[End],
        is_sure: bool,
    ) -> Fit:
        def named(point: Array) -> dict[str, float]:
            return dict(zip(self.keys, coordinates.values(point).tolist(), strict=True))

        intervals = {}
        for index, each in enumerate(self.searched if ends else ()):
            own = [(end, named(end.path[-1])[each.key]) for end in ends if end.key == index]
            intervals[each.key] = interval_from(each, own)
        paths = (end.path[index] for end in ends for index in (len(end.path) // 2, -1))
        points = [named(each) for each in (*paths, *found.points[[best]])]
        others = [Rival(named(found.points[x]), float(found.log_likelihood[x])) for x in rivals]
        doubts = [] if is_sure else [Message("The search had not settled: a better fit may exist.")]
        return self._result(points.pop(), intervals, others, points, doubts)

    def _result(
        self,
        values: dict[str, float],
        intervals: dict[str, Interval],
        rivals: list[Rival],
        points: list[dict[str, float]],
        doubts: Sequence[str],
    ) -> Fit:
        """Adds the deviation of the errors, where it follows from the other keys."""
        everywhere = [values, *(dict(each.values) for each in rivals), *points]
        score = self.likelihood.score({x: np.array([y[x] for y in everywhere]) for x in self.keys})
        if not np.isfinite(height := float(score.log_likelihood[0])):
            raise ScenarioError(
                self.likelihood.doubt(values) or Message("The model cannot give this table.")
            )
        if len(self.keys) < len(self.free):
            for each, noise in zip(everywhere, score.observation_noise.tolist(), strict=True):
                each[OBSERVATION_NOISE.key] = noise
            if self.has_intervals:
                noise, count = values[OBSERVATION_NOISE.key], self.likelihood.counted
                intervals[OBSERVATION_NOISE.key] = noise_interval(noise, count)
        values, *others = ({key: each[key] for key in self.free} for each in everywhere)
        rivals = [Rival(x, y.log_likelihood) for x, y in zip(others, rivals, strict=False)]
        return Fit(
            self.scenario.replace(**values),
            values,
            {key: intervals[key] for key in self.free if key in intervals},
            height,
            self.likelihood.counted,
            self.likelihood.token,
            tuple(rivals),
            tuple(dict.fromkeys(tuple(each.values()) for each in others[len(rivals) :])),
            tuple(filter(None, (*doubts, *(_about(each, height) for each in rivals)))),
        )


def _rivals(problem: Problem, found: Climbed, ends: Sequence[End]) -> list[int]:
    """The starts that ended on other peaks, the highest first.

    Starts that tie with the best, within its own intervals, have stopped along one curved ridge.
    """
    heights, points = found.log_likelihood, found.points
    peak, *left = np.argsort(-heights, kind="stable").tolist()
    reached = np.array([points[peak], *(each.path[-1] for each in ends)])
    is_within = ((points >= reached.min(axis=0)) & (points <= reached.max(axis=0))).all(axis=1)
    on_ridge = (heights > heights[peak] - BETTER_BY) & (is_within | (not ends))
    is_rival = (heights > heights[peak] - RIVAL_WITHIN) & ~found.unfinished & ~on_ridge
    left, rivals = [each for each in left if is_rival[each]], list[int]()
    while left and len(rivals) < _MOST_RIVALS:
        between = points[peak] + _ALONG_VALLEY * (points[left] - points[peak])[:, None]
        lowest = heights_at(problem, np.vstack(list(between))).reshape(len(left), -1).min(axis=1)
        left = [x for x, low in zip(left, lowest, strict=True) if low < heights[x] - 5 * BETTER_BY]
        if left:
            rivals.append(peak := left.pop(0))
    return rivals


def _about(rival: Rival, best: float) -> Message:
    return Message(
        "Another optimum, at {values}, has a log-likelihood that is {gap:.1f} lower.",
        values=listed(Key(key, number_text(float(f"{x:.3g}"))) for key, x in rival.values.items()),
        gap=best - rival.log_likelihood,
    )
