"""Who may compute. Requests, planning, slight and quick work and jobs share one set of rules.

A claim beyond its resource's `Limits` is refused. Of those that wait, the lowest `_rank` is next.
"""

import threading
import time
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from math import inf
from typing import Literal, NamedTuple

from metapop_core.base.cost import MOST_BYTES
from metapop_core.base.messages import Message

from ..panels.compute import BusyError
from .caller import Caller
from .job import Job

Resource = Literal["request", "planning", "slight", "quick", "job"]

OTHER_JOBS = Message("The server is busy with other long work. This waits for its turn.")
_OWN_JOBS = Message("This waits for the other long work on your page.")
_COMPUTING: tuple[Resource, ...] = ("slight", "quick")
_MOST_WAITING = 40  # each holds one of the server's threads
_MOST_WAIT_SECONDS = 8.0
_CROWDED_SECONDS = 30.0
_PREEMPT_SECONDS = 2.0  # most parts end sooner, and stopping one wastes what it has done
_MOST_LOADED_BYTES = 500e6
_SMALL_BYTES = 5e6


class Limits(NamedTuple):
    """Numbers of claims, whether granted or waiting."""

    slots: float = inf  # granted at once
    slots_per_tab: float = inf
    per_tab: float = inf
    per_address: float = inf
    in_all: float = inf
    reserved: int = 0  # for each address, even beyond `in_all`
    # An optional claim is refused when there are this many of other callers, and this many in all.
    optional_until: tuple[float, float] = (inf, inf)


@dataclass(eq=False)
class Claim:
    """A caller's hold on a resource, or its place in the queue for one.

    `give_way` is called when its work should leave the server's own process to others.
    """

    caller: Caller = field(default_factory=Caller)
    optional: bool = False
    bytes: int = 0
    give_way: Callable[[], None] = lambda: None
    granted: threading.Event = field(default_factory=threading.Event)


class Scheduler:
    def __init__(self, workers: int) -> None:
        def queue(slots: int, own: float = inf) -> Limits:
            most = slots + _MOST_WAITING
            return Limits(slots, own, in_all=most, reserved=4, optional_until=(1, slots - 1))

        self._workers = workers
        self._limits: dict[Resource, Limits] = {
            # A browser opens six connections, or more to a proxy that speaks HTTP/2.
            "request": Limits(per_tab=16, optional_until=(12, 12)),
            # These two run in threads, which share a core. A tab would gain nothing from more.
            "planning": queue(4, own=2),
            "slight": queue(workers + 1, own=1),
            "quick": queue(workers + 1),  # one more is ready when a process comes free
            "job": Limits(per_tab=6, per_address=48, in_all=64),  # a screen has six panels
        }
        self._lock = threading.Lock()
        self.granted: dict[Resource, list[Claim]] = {each: [] for each in self._limits}
        self.waiting: dict[Resource, list[Claim]] = {each: [] for each in self._limits}
        self._crowded_until = 0.0

    @property
    def crowded(self) -> bool:
        """Whether different callers have lately wanted quick work at the same moment."""
        return time.monotonic() < self._crowded_until

    def check(self, resource: Resource, claim: Claim, present: Collection[Caller]) -> None:
        """Raises BusyError if there is no room for the claim beside those of `present`."""
        limits, (near, own) = self._limits[resource], claim.caller.share_of(present)
        others, total = limits.optional_until
        if own >= limits.per_tab:
            raise BusyError(_OWN_JOBS if resource == "job" else None)
        if (
            near >= limits.per_address
            or (len(present) >= limits.in_all and near >= limits.reserved)
            or (claim.optional and len(present) - own >= others and len(present) >= total)
        ):
            raise BusyError(OTHER_JOBS if resource == "job" else None)

    @contextmanager
    def hold(self, resource: Resource, caller: Caller, optional: bool = False) -> Iterator[Claim]:
        """Waits for a slot, or raises BusyError. Under load, `optional` ones are refused first."""
        claim = Claim(caller, optional)
        granted, waiting = self.granted[resource], self.waiting[resource]
        with self._lock:
            present = [each.caller for each in granted + waiting]
            if resource in _COMPUTING:
                self._note_crowd(caller)
            self.check(resource, claim, present)
            waiting.append(claim)
            self._grant(resource)
        try:
            if not claim.granted.wait(_MOST_WAIT_SECONDS):
                raise BusyError
            yield claim
        finally:
            with self._lock:
                (granted if claim.granted.is_set() else waiting).remove(claim)
                self._grant(resource)

    def reserve(self, request: Claim, size: int) -> None:
        """Call this before loading a result of `size` bytes: each request gets its own copy."""
        request.bytes += size
        others = sum(each.bytes for each in list(self.granted["request"]) if each is not request)
        if min(size, others) > _SMALL_BYTES and others + request.bytes > _MOST_LOADED_BYTES:
            raise BusyError

    def next_part(self, jobs: Collection[Job]) -> tuple[Job, Job | None] | None:
        """The job that starts a part now, if any, and the job that gives up a worker for it."""
        holders = [job.caller for job in jobs for _ in job.running]
        served: dict[object, float] = {}
        for job in sorted(jobs, key=lambda job: job.served_at):
            served[job.caller.address] = served[job.caller] = job.served_at
        if not (ready := [job for job in jobs if job.waiting and _fits(job, jobs)]):
            return None
        first = min(ready, key=lambda job: (_rank(job.caller, holders, served), job.served_at))
        if len(holders) < self._workers:
            return first, None

        def lead(job: Job) -> tuple[int, float]:
            level = job.caller.address == first.caller.address  # then tabs are compared
            theirs, ours = (each.caller.share_of(holders)[level] for each in (job, first))
            return theirs - ours, job.served_at

        largest = max((job for job in jobs if job.running), key=lead)
        overdue = time.monotonic() - first.served_at >= _PREEMPT_SECONDS
        return (first, largest) if overdue and lead(largest)[0] >= 2 else None

    def _note_crowd(self, caller: Caller) -> None:
        claims = [each for name in _COMPUTING for each in self.granted[name] + self.waiting[name]]
        if any(each.caller != caller for each in claims):
            self._crowded_until = time.monotonic() + _CROWDED_SECONDS
            for claim in claims:
                claim.give_way()

    def _grant(self, resource: Resource) -> None:
        granted, waiting = self.granted[resource], self.waiting[resource]
        limits = self._limits[resource]
        while len(granted) < limits.slots:
            holders = [each.caller for each in granted]
            ready = [each for each in waiting if holders.count(each.caller) < limits.slots_per_tab]
            if not ready:
                return
            claim = min(ready, key=lambda each: _rank(each.caller, holders, {}))
            waiting.remove(claim)
            granted.append(claim)
            claim.granted.set()


def _rank(
    caller: Caller, holders: Collection[Caller], served: Mapping[object, float]
) -> tuple[float, ...]:
    """By address and then by tab: who holds the fewest, and then who was served longest ago."""
    near, own = caller.share_of(holders)
    return near, served.get(caller.address, 0), own, served.get(caller, 0)


def _fits(job: Job, jobs: Collection[Job]) -> bool:
    """Where nothing runs, something may: otherwise kept parts could block every job for ever."""
    own = [each for each in jobs if each.caller == job.caller]
    return all(
        sum(each.bytes for each in group) + job.work.cost.bytes <= most
        or not any(each.running or (each.bytes and not each.waiting) for each in group)
        for group, most in ((own, MOST_BYTES), (jobs, 1.5 * MOST_BYTES))
    )
