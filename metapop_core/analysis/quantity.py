"""How a quantity is declared, and the work that the quantities of one batch share."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from ..base import Array, Cost, Key, Message, as_message, listed, sentences
from ..scenario import Batch, Feature, offers, state_width
from ..scenario.family import FAMILIES, family_for
from ..systems.family import family, runnable_parts, running, started
from ..systems.recording import blocks, dropped_steps
from .estimate import TOO_LARGE, Estimate
from .negatives import lowest_of, must_be_positive, negative_warnings

Shared = TypeVar("Shared")

# A probe turns a block of states into one number per generation and cell.
BlockProbe = Callable[[Array], Array]


@dataclass(frozen=True)
class RunProbe:
    """A probe that is made for each run, from its batch and the number of its first kept step."""

    make: Callable[[Batch, int], BlockProbe]


Probe = BlockProbe | RunProbe


LINEARIZED = Feature.NETWORK | Feature.TANGENT


def run_cost(batch: Batch) -> Cost:
    steps = batch.scenario["steps"]
    series = Cost(2e-8 * steps * batch.size, 48 * steps * batch.size)
    return running(batch, dropped_steps(batch) + 2 * steps) + series


@dataclass(frozen=True)
class Quantity:
    """Declared once, a quantity works at a point, along a line and over a plane.

    `width` is the number of values that one cell works on, by which scans are cut into chunks.
    `threshold` is the value at which the behaviour changes. `length` is set for a vector.
    In a family that does not offer all that it `needs` it is NaN, and nothing else here is called.
    One that `follows_of` is about what the key `of` names.
    """

    name: str
    label: str
    compute: Callable[["Study"], Estimate]
    cost: Callable[[Batch], Cost] = run_cost
    width: Callable[[Batch], int] = state_width
    probes: tuple[Probe, ...] = ()
    threshold: float | None = None
    length: Callable[[Batch], int] | None = None
    has_stderr: bool = True
    has_range: bool = False
    needs: Feature = Feature.NETWORK
    follows_of: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "label", as_message(self.label))

    def applies_to(self, batch: Batch) -> bool:
        return offers(batch.scenario, self.needs)

    def estimate(self, study: "Study") -> Estimate:
        if self.applies_to(study.batch):
            found = self.compute(study)
            return study.warned(found) if self.probes else found
        if self.needs in family_for(study.batch.rule, "network").offers:
            reason = Message("It needs {space}.", space=Key("space", "network"))
            return self.missing(study.batch, reason)
        meant = listed(
            Message(name) for name, each in FAMILIES.items() if self.needs in each.offers
        )
        reason = Message(
            "It is defined for {families}, and not for {model}.",
            families=meant,
            model=study.batch.rule.name,
        )
        return self.missing(study.batch, reason)

    def missing(self, batch: Batch, reason: str) -> Estimate:
        shape = (batch.size, 1) if self.length else (batch.size,)
        return Estimate(np.full(shape, np.nan), reason=reason)


class Study:
    """One batch, and what has been computed for it. `memo` may go on to serve other batches."""

    def __init__(
        self, batch: Batch, probes: Iterable[Probe] = (), memo: dict[Hashable, Any] | None = None
    ) -> None:
        self.batch = batch
        self.memo = {} if memo is None else memo
        watched = [lowest_of] if must_be_positive(batch) else []
        self._probes = tuple(dict.fromkeys([*probes, *watched]))
        self._results: dict[Hashable, Any] = {}

    def once(self, work: Callable[["Study"], Shared]) -> Shared:
        if work not in self._results:
            self._results[work] = work(self)
        result: Shared = self._results[work]
        return result

    def series(self, probe: Probe) -> Array:
        """A probe over the kept generations, as [time, cell]. One run serves all probes."""
        return self._run[0][probe]

    def warned(self, found: Estimate) -> Estimate:
        """With a warning on each value that came from negative densities, or a doubtful run."""
        if np.isnan(found.value).all():
            return found
        texts = family(self.batch).doubts(self.batch)
        if lowest_of in self._probes:
            texts = negative_warnings(self.series(lowest_of), dropped_steps(self.batch))
        if not texts.any():
            return found
        own = np.broadcast_to(np.asarray(found.warning, dtype=object), len(texts))
        return replace(found, warning=np.array(list(map(sentences, own, texts)), dtype=object))

    def why_lost(self, otherwise: str = TOO_LARGE) -> Array:
        """By cell, when the run diverged."""
        return np.array([failure or otherwise for failure in self._run[1]], dtype=object)

    @cached_property
    def _run(self) -> tuple[dict[Probe, Array], list[str]]:
        batch, failures = self.batch, []
        series: dict[Probe, list[Array]] = {probe: [] for probe in self._probes}
        for part in runnable_parts(batch):
            system = started(part)
            kept = blocks(system, dropped_steps(batch), batch.scenario["steps"])
            first = dropped_steps(batch)
            probes = [x.make(part, first) if isinstance(x, RunProbe) else x for x in series]
            probed = [[probe(block) for probe in probes] for block in kept]
            for found, pieces in zip(series.values(), zip(*probed, strict=True), strict=True):
                found.append(np.concatenate(pieces))
            failures += system.failures()
        return {probe: np.hstack(found) for probe, found in series.items()}, failures
