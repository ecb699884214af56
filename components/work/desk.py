"""Where a request is answered: from the cache, at once, in the pool, or not at all."""

import shlex
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeVar

from metapop_core import Scenario, ScenarioError
from metapop_core.views.work import Work

from ..wording import duration
from .cache import Results, key_of
from .jobs import Jobs

Outcome = TypeVar("Outcome")

AT_ONCE_SECONDS = 2.0
UNASKED_SECONDS = 20.0
MOST_SECONDS = 600.0
STOPPED = "-"  # before a job's token, in view.run


@dataclass
class NotReadyError(Exception):
    """The result needs the user's consent, is on its way, or has failed."""

    stage: Literal["ask", "running", "failed"]
    text: str
    key: str
    share: float = 0.0
    so_far: Callable[[], Any] | None = None

    @property
    def token(self) -> str:
        return self.key[:10]


@dataclass(frozen=True)
class Desk:
    """`watcher` names who asks. `consents` holds the tokens of the jobs they started or stopped.

    A desk that is not `patient` starts no job.
    """

    results: Results
    jobs: Jobs
    watcher: str = ""
    consents: Collection[str] = ()
    patient: bool = True

    def get(
        self,
        task: Callable[..., Work[Outcome]],
        scenario: Scenario,
        *arguments: object,
        unasked: float = UNASKED_SECONDS,
    ) -> Outcome:
        """The outcome of `task(scenario, *arguments)`. Beyond `unasked` seconds, it asks first."""
        key = key_of(task, scenario, *arguments)
        if (found := self.results.get(key)) is not None:
            return found
        known = self.jobs.find(key)
        work = known.work if known else task(scenario, *arguments)
        work.cost.check("This", "sites, side, clusters or steps")
        seconds = work.cost.seconds
        if seconds <= AT_ONCE_SECONDS or not work.parts:
            return self.results.once(key, work.run)
        if seconds > MOST_SECONDS:
            raise ScenarioError(
                f"This would take {duration(seconds)}, and the server stops at ten minutes. Reduce "
                f"the sites, cells or generations, or run: {shlex.join(('metapop', *work.command))}"
            )
        wall_time = seconds / min(self.jobs.pool.workers, len(work.parts))
        question = NotReadyError("ask", f"This will take {duration(wall_time)}.", key)
        if STOPPED + question.token in self.consents:
            question.text = f"Cancelled. The whole takes {duration(wall_time)}."
            raise question
        if not self.patient or (seconds > unasked and question.token not in self.consents):
            raise question
        job = self.jobs.watch(key, work, self.watcher)
        if job.share_done == 1:
            return self.results.once(key, lambda: work.combine(job.results))
        if job.failure:
            raise NotReadyError("failed", job.failure, key)
        share, left = job.progress()
        text = f"Computing: {share:.0%} done, {duration(left)} left."
        raise NotReadyError("running", text, key, share, lambda: work.combine(list(job.results)))

    def if_quick(
        self, task: Callable[..., Work[Outcome]], scenario: Scenario, *arguments: object
    ) -> Outcome | None:
        """The outcome if it is stored or can be computed at once, and otherwise None."""
        with suppress(NotReadyError, ScenarioError):
            return replace(self, patient=False).get(task, scenario, *arguments)
        return None
