"""Computing on a server, which has a pool of processes for quick work and another for jobs."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import wait
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Self

from metapop_core import ScenarioError
from metapop_core.base.deadline import deadline
from metapop_core.base.messages import Message, sentences
from metapop_core.tasks.work import Outcome, Work, perform_within

from ..text.wording import duration
from .cache import Results
from .caller import Caller
from .job import Job
from .jobs import MOST_SECONDS, TIMED_OUT, Jobs
from .policy import Part, Policy
from .pool import Pool
from .scheduler import OTHER_JOBS, Claim, Scheduler
from .terminal import INSTALLED, command_line

_SLIGHT_SECONDS = 0.1  # by the estimate. Such work never waits behind slower work.
_SLIGHT_DEADLINE = 0.3
_SLIGHT_PATIENCE = 0.15  # for a process, after which the request's own thread does the work
_STUCK_SECONDS = 30.0  # by the wall's clock, for a worker in one call that never checks


@dataclass(frozen=True)
class ServerCompute(Policy):
    """`admit` gives each request its own copy. `program` begins the commands that it offers."""

    results: Results
    scheduler: Scheduler
    jobs: Jobs
    quick_pool: Pool
    request: Claim = field(default_factory=Claim)
    subscriber: str = ""
    program: str = INSTALLED

    @contextmanager
    def admit(self, address: str, tab: str, channel: str, optional: bool) -> Iterator[Self]:
        with self.scheduler.hold("request", Caller(address, tab), optional) as request:
            yield replace(self, request=request, subscriber=f"{tab}/{channel}")

    def release(self, *channels: str, keep: str | None = None) -> None:
        self.jobs.release(*(f"{self.request.caller.tab}/{each}" for each in channels), keep=keep)

    def throttled(self) -> AbstractContextManager[object]:
        return self.scheduler.hold("planning", self.request.caller)

    def close(self) -> None:
        """Stop all work, and the processes that do it."""
        self.jobs.close()
        self.quick_pool.close()

    def _stored_or(self, key: str, compute: Callable[[], Outcome]) -> Outcome:
        return self.results.once(key, compute, partial(self.scheduler.reserve, self.request))

    def _job_for(self, key: str) -> Job | None:
        return self.jobs.find(key)

    def _subscribe(self, key: str, work: Work[Any]) -> Job:
        return self.jobs.subscribe(key, work, self.subscriber, self.request.caller)

    def _at_once(self, work: Work[Any], seconds: float) -> Sequence[Any]:
        done = self._slight(work.parts) if work.cost.seconds < _SLIGHT_SECONDS else []
        rest = work.parts[len(done) :]
        return done + self._quick(rest, seconds) if rest else done

    def _slight(self, parts: Sequence[Part]) -> list[Any]:
        with self.scheduler.hold("slight", self.request.caller, self.request.optional):
            # Threads share one core, so in a class even stored results would wait for this work.
            if self.scheduler.crowded:
                future = self.quick_pool.submit(perform_within, parts, _SLIGHT_DEADLINE)
                if wait([future], _SLIGHT_PATIENCE).done:
                    return list(future.result())
                future.cancel()
            return perform_within(parts, _SLIGHT_DEADLINE)

    def _quick(self, parts: Sequence[Part], seconds: float) -> list[Any]:
        """In this thread if it is the only slow work, and until somebody else wants to compute."""
        scheduler, done = self.scheduler, []
        with scheduler.hold("quick", self.request.caller, self.request.optional) as claim:
            with deadline(seconds) as limit:
                claim.give_way = limit.expire
                if len(scheduler.granted["quick"]) == 1 and not scheduler.crowded:
                    done = perform_within(parts, seconds)
                    if len(done) == len(parts) or not scheduler.crowded:
                        return done
            future = self.quick_pool.submit(perform_within, parts[len(done) :], seconds)
            if wait([future], _STUCK_SECONDS).not_done:
                self.quick_pool.abort(future)
                return done
            return done + list(future.result())

    def _time_check(self) -> Callable[[Work[Any]], None]:
        return partial(_check_time, program=self.program)

    def _wall_seconds(self, key: str, work: Work[Any]) -> float:
        if self.jobs.timed_out(key):
            raise ScenarioError(sentences(TIMED_OUT, _advice(work, self.program)))
        return work.cost.seconds / min(self.jobs.pool.workers, len(work.parts))

    def _progress(self, job: Job, priced: bool) -> tuple[float, str]:
        is_queued = job.ours and not job.running and not job.share_done
        return (0.0, OTHER_JOBS) if is_queued else super()._progress(job, priced)


def _check_time(work: Work[Any], program: str) -> None:
    if work.cost.seconds > MOST_SECONDS:
        too_long = Message(
            "This would take {time}, and the server stops at ten minutes.",
            time=duration(work.cost.seconds),
        )
        raise ScenarioError(sentences(too_long, _advice(work, program)))


def _advice(work: Work[Any], program: str) -> str:
    if not work.command:
        return Message("Reduce the sites, cells or generations.")
    command = command_line(program, work.command)
    if program == INSTALLED:
        return Message(
            "Reduce the sites, cells or generations, or, where Metapop is installed, run: "
            "{command}",
            command=command,
        )
    return Message("Reduce the sites, cells or generations, or run: {command}", command=command)
