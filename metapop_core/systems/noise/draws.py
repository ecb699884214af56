"""The random draws of a map, made at each site in each generation."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ...base import Array, Cost, Message, Tape, buffer
from ...expressions import program
from ...expressions.draws import Draw
from ...expressions.tokens import mistake
from ...scenario import Batch
from ..streams import Stream
from .counter_based import bits, cell_seeds, normal, uniform_pairs
from .individuals import MOST_COUNTED, CellStreams, drawing_by_cell

_ROUNDING = 1e-12


def _negbin(random: np.random.Generator, mean: Any, k: Any) -> Any:
    return random.poisson(np.minimum(random.gamma(k, mean / k), 100 * MOST_COUNTED))


_COUNTS: dict[str, Callable[..., Any]] = {
    "poisson": np.random.Generator.poisson,
    "binomial": np.random.Generator.binomial,
    "negbin": _negbin,
}
# For each argument, the least and the most that it may be.
_ALLOWED = {
    "poisson": ((0, np.inf),),
    "binomial": ((0, np.inf), (0, 1)),
    "negbin": ((0, np.inf), (2 * _ROUNDING, np.inf)),
}


class Draws:
    """Records them on a tape, whose later calls read their `values`.

    A cell whose draw is impossible becomes NaN. `refusals` then says why, and `alarm` is called.
    """

    def __init__(
        self,
        batch: Batch,
        streams: CellStreams,
        refusals: dict[int, str],
        alarm: Callable[[], None],
    ) -> None:
        self._batch, self._streams, self._refusals, self._alarm = batch, streams, refusals, alarm
        self._seeds, self._replica = np.unique(cell_seeds(batch, Stream.DRAWS), return_inverse=True)

    def record(
        self, tape: Tape, variables: Mapping[str, Array], parameters: Mapping[str, Array]
    ) -> dict[str, Array]:
        """The array that will hold each draw, by its name."""
        batch, values = self._batch, dict[str, Array]()
        for index, draw in enumerate(batch.rule.draws):
            sites = (1, 1) if draw.shared else (batch.sites, batch.clusters)
            arguments, out = (
                buffer((len(draw.arguments), *sites, batch.size)),
                buffer((*sites, batch.size)),
            )
            outputs = list(zip(draw.arguments, arguments, strict=True))
            own = batch.parameters if draw.shared else parameters
            program.record(tape, outputs, {**variables, **values}, own)
            flat = out.reshape(-1, batch.size)
            if draw.arguments:
                tape.record(self._count, draw, index, arguments.reshape(-1, *flat.shape), flat)
            else:
                tape.record(self._continuous, draw, index, flat)
            values[draw.name] = out
        return values

    def _pairs(self, index: int, places: int) -> Array:
        """As [place, replica, 2]."""
        step = self._streams.generation * len(self._batch.rule.draws) + index
        return uniform_pairs(bits(self._seeds, step * places + np.arange(places)[:, None]))

    def _continuous(self, draw: Draw, index: int, out: Array) -> None:
        pairs = self._pairs(index, len(out))
        (normal(pairs) if draw.law == "normal" else pairs[..., 0]).take(self._replica, 1, out)

    def _count(self, draw: Draw, index: int, arguments: Array, out: Array) -> None:
        plain = arguments.min() > 2 * _ROUNDING and arguments.max() < MOST_COUNTED
        plain = plain and (draw.law != "binomial" or arguments[1].max() <= 1)
        undrawn = None if plain else self._set_aside(draw, arguments)
        given = list(arguments)
        if draw.law == "binomial":
            if (given[0] % 1).any():
                given[0] = given[0] + self._pairs(index, len(out))[..., 0].take(self._replica, 1)
            given[0] = given[0].astype(np.int64)
        self._streams.draw(_COUNTS[draw.law], [each.T for each in given], out.T, index)
        if undrawn is not None:
            out += undrawn

    def _set_aside(self, draw: Draw, arguments: Array) -> Array:
        """Make the arguments fit, and give what stands for the draws that cannot be made.

        That is NaN for an impossible one, and the mean for one too large to count.
        """
        instead = arguments[0] * arguments[1] if draw.law == "binomial" else arguments[0].copy()
        aside = ~(arguments[0] < MOST_COUNTED)
        for at, (values, (low, high)) in enumerate(zip(arguments, _ALLOWED[draw.law], strict=True)):
            wrong = (values < low - _ROUNDING) | (values > high + _ROUNDING)
            for cell in np.flatnonzero(wrong.any(axis=0)).tolist():
                cause = _impossible(
                    draw, at, values[wrong[:, cell], cell][0], self._streams.generation
                )
                error = mistake(self._batch.rule.equations, draw.position, cause)
                self._refusals.setdefault(cell, error.args[0])
                self._alarm()
            wrong |= np.isnan(values)
            aside |= wrong
            instead[wrong] = np.nan
            values[...] = np.fmin(np.fmax(values, low), min(high, MOST_COUNTED))
        arguments[0][aside] = 0
        return np.where(aside, instead, 0)


def _impossible(draw: Draw, argument: int, value: float, generation: int) -> Message:
    about = {"law": draw.law, "value": value, "generation": generation}
    if not argument:
        return Message(
            "in generation {generation}, {law} is given {value:.4g}, and a count or its mean "
            "cannot be negative",
            **about,
        )
    if draw.law == "binomial":
        return Message(
            "in generation {generation}, the chance in {law} is {value:.6g}, and must be "
            "from 0 to 1",
            **about,
        )
    return Message(
        "in generation {generation}, the k of {law} is {value:.4g}, and must be above 0", **about
    )


def drawing(batch: Batch, generations: float, copies: float) -> Cost:
    cost, places = Cost(), batch.sites * batch.clusters
    for draw in batch.rule.draws:
        width = 1 if draw.shared else places
        if draw.arguments:
            cost += drawing_by_cell(generations, copies * batch.size, width) * len(draw.arguments)
        else:
            cost += Cost(generations * (25e-6 + width * copies * (4e-8 + 2e-9 * batch.size)))
    return cost
