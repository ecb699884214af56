"""Where work runs: from the cache, while the request waits, or as a job that may need consent.

A server and a browser follow this one policy. They differ in their `Allowance`, and in the
processes that they have.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar, Literal, NamedTuple, Self

from metapop_core import Scenario, ScenarioError
from metapop_core.base.cost import MOST_BYTES, Cost
from metapop_core.base.deadline import OutOfTime, deadline
from metapop_core.base.messages import Message, sentences
from metapop_core.tasks.work import Outcome, Work, in_one_part, perform_within

from ..panels.compute import STOPPED, UNASKED_SECONDS, NotReadyError
from ..text.wording import duration
from .job import Cache, Job, part_key
from .packing import key_of, unpacked

# The stage at which a request has once run out of time.
Overrun = Literal["planning", "running"] | None
Part = Callable[[], Any]

_QUICK_SECONDS = 2.0  # by the price. A link runs unasked in a browser if it does on a server.
_NOT_KNOWN = Message("How long it will take is not known.")


class Allowance(NamedTuple):
    """What a request may do while it waits, in the seconds of a host that is `slower` than priced.

    Quick work is stopped after `grace_seconds` and 1.5 times its estimate.
    """

    slower: float = 1
    quick_seconds: float = _QUICK_SECONDS
    quick_bytes: float = 400e6
    grace_seconds: float = 2
    planning_seconds: float = 4


@dataclass(frozen=True, kw_only=True)
class Policy(ABC):
    """The `RequestCompute` of a host, which supplies the abstract methods."""

    allowance: ClassVar[Allowance] = Allowance()
    results: Cache
    consents: Collection[str] = ()
    start_jobs: bool = True

    def allowing(self, consents: Collection[str], start_jobs: bool) -> Self:
        return replace(self, consents=consents, start_jobs=start_jobs)

    def throttled(self) -> AbstractContextManager[object]:
        return nullcontext()

    def get(
        self,
        task: Callable[..., Work[Outcome]],
        scenario: Scenario,
        *arguments: object,
        unasked: float = UNASKED_SECONDS,
    ) -> Outcome:
        key, plan = key_of(task, scenario, *arguments), partial(task, scenario, *arguments)
        return self._stored_or(key, partial(self._computed, key, plan, unasked))

    def if_quick(
        self, task: Callable[..., Work[Outcome]], scenario: Scenario, *arguments: object
    ) -> Outcome | None:
        with suppress(NotReadyError, ScenarioError):
            return replace(self, start_jobs=False).get(task, scenario, *arguments)
        return None

    @abstractmethod
    def _stored_or(self, key: str, compute: Callable[[], Outcome]) -> Outcome:
        """The stored result, or else `compute()`, which is then stored."""

    @abstractmethod
    def _job_for(self, key: str) -> Job | None: ...

    @abstractmethod
    def _subscribe(self, key: str, work: Work[Any]) -> Job:
        """The job, which is started if need be."""

    def _at_once(self, work: Work[Any], seconds: float) -> Sequence[Any]:
        """The results of the parts that finish in that time."""
        return perform_within(work.parts, seconds)

    def _time_check(self) -> Callable[[Work[Any]], None]:
        """What refuses work that is too long for this host. It pickles."""
        return _any_time

    def _wall_seconds(self, key: str, work: Work[Any]) -> float:
        """How long it would take as a job. Raises ScenarioError if it cannot be one."""
        return work.cost.seconds

    def _progress(self, job: Job, priced: bool) -> tuple[float, str]:
        """The share done, and a sentence on it."""
        share, left = job.progress(priced)
        if left is None:
            so_far = Message("Computing: {time} so far.", time=duration(job.seconds_so_far()))
            return share, sentences(so_far, _NOT_KNOWN)
        return share, Message(
            "Computing: {share:.0%} done, {time} left.", share=share, time=duration(left)
        )

    def _computed(self, key: str, plan: Callable[[], Work[Outcome]], unasked: float) -> Outcome:
        allowance, noted = self.allowance, f"{key}:overrun"
        overrun: Overrun = unpacked(self.results.packed([noted])[0])
        if known := self._job_for(key):
            return self._as_job(key, known.work, unasked, overrun)
        work = None if overrun == "planning" else self._planned(plan)
        if work is None:
            self.results.put(noted, "planning")
            whole = partial(_planned_and_run, plan, self._time_check())
            return self._as_job(key, in_one_part(whole, Cost(0, MOST_BYTES)), unasked, "planning")
        seconds = work.cost.seconds
        is_quick = seconds <= allowance.quick_seconds and work.cost.bytes <= allowance.quick_bytes
        if not work.parts or (is_quick and not overrun):
            results = self._at_once(work, allowance.grace_seconds + 1.5 * seconds)
            if len(results) == len(work.parts):
                return work.combine(results)
            for index, result in enumerate(results):  # the job goes on from these
                self.results.put(part_key(key, index), result)
            self.results.put(noted, overrun := "running")
        return self._as_job(key, work, unasked, overrun)

    def _planned(self, plan: Callable[[], Work[Outcome]]) -> Work[Outcome] | None:
        """Priced in this host's seconds. None if planning takes too long for a request."""
        with self.throttled(), suppress(OutOfTime), deadline(self.allowance.planning_seconds):
            work = _within_memory(plan())
            return replace(
                work, cost=Cost(self.allowance.slower * work.cost.seconds, work.cost.bytes)
            )
        return None

    def _as_job(self, key: str, work: Work[Outcome], unasked: float, overrun: Overrun) -> Outcome:
        self._time_check()(work)
        is_long = work.cost.seconds > self.allowance.slower * max(unasked, _QUICK_SECONDS)
        self._check_consent(key, self._wall_seconds(key, work), overrun, is_long)
        job = self._subscribe(key, work)
        if job.share_done == 1:
            return work.combine(job.results)
        if job.failure:
            raise NotReadyError("failed", job.failure, key)
        share, text = self._progress(job, priced=not overrun)
        raise NotReadyError("running", text, key, share, lambda: work.combine(list(job.results)))

    def _check_consent(self, key: str, seconds: float, overrun: Overrun, is_long: bool) -> None:
        """Raises the question to the user, unless the job may run."""
        time = duration(seconds)
        text: str = _NOT_KNOWN if overrun else Message("This will take {time}.", time=time)
        question = NotReadyError("ask", text, key)
        if STOPPED + question.token in self.consents:
            whole = _NOT_KNOWN if overrun else Message("The whole takes {time}.", time=time)
            question.text = sentences(Message("Cancelled."), whole)
            raise question
        # Work that began as quick goes on unasked.
        asks = overrun == "planning" if overrun else is_long
        if not self.start_jobs or (asks and question.token not in self.consents):
            raise question


def _any_time(work: Work[Any]) -> None:
    pass


def _within_memory(work: Work[Outcome]) -> Work[Outcome]:
    work.cost.check("This", "sites, side, clusters or steps")
    return work


def _planned_and_run(
    plan: Callable[[], Work[Outcome]], check_time: Callable[[Work[Any]], None]
) -> Outcome:
    """For a worker, where even planning is too slow for a request."""
    work = _within_memory(plan())
    check_time(work)
    return work.run()
