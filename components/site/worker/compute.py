"""Computing in a browser, where a job runs in a second worker."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from typing import Any, Self

from metapop_core.tasks.work import Outcome, Work

from ...compute.job import Job
from ...compute.policy import Allowance, Policy
from .jobs import Jobs, Results
from .parts import naming_scipy


@dataclass(frozen=True)
class BrowserCompute(Policy):
    """The time is the user's own, so a job has no limit."""

    # Quick work holds up other requests, but a job may wait as long for its worker to start.
    allowance = Allowance(
        slower=3, quick_seconds=3, quick_bytes=200e6, grace_seconds=3, planning_seconds=6
    )
    results: Results
    jobs: Jobs
    channel: str = ""

    def admit(self, tab: str, channel: str, optional: bool) -> AbstractContextManager[Self]:
        return nullcontext(replace(self, channel=channel))

    def release(self, *channels: str, keep: str | None = None) -> None:
        self.jobs.release(*channels, keep=keep)

    def _stored_or(self, key: str, compute: Callable[[], Outcome]) -> Outcome:
        if refusal := self.results.get(f"{key}:refusal"):
            raise refusal
        if (found := self.results.get(key)) is None:
            with naming_scipy():
                found = compute()
            self.results.put(key, found)
        return found

    def _job_for(self, key: str) -> Job | None:
        return self.jobs.find(key)

    def _subscribe(self, key: str, work: Work[Any]) -> Job:
        return self.jobs.subscribe(key, work, self.channel)
