"""Long work in the pool. A job is its request's hash and its stored parts.

So a reloaded page finds it again, equal requests share it, and a cancelled one resumes.
"""

import threading
import time
from concurrent.futures import Future
from functools import partial
from typing import Any

from metapop_core import ScenarioError
from metapop_core.views.work import Work, perform

from .cache import Results
from .pool import Pool, WorkerLostError

_MOST_JOBS = 32
_ABANDONED_AFTER = 90  # seconds; a browser lets a hidden tab ask only once a minute


class Job:
    """`watchers` holds when each of those who want the result last asked for it."""

    def __init__(self, key: str, work: Work[Any], stored: Results) -> None:
        self.key, self.work = key, work
        self.results = [stored.get(f"{key}:{index}") for index in range(len(work.parts))]
        self.waiting = [index for index, found in enumerate(self.results) if found is None]
        self.futures: set[Future[Any]] = set()
        self.watchers: dict[str, float] = {}
        self.failure = ""
        self._began, self._resumed_at = time.monotonic(), self.share_done

    @property
    def share_done(self) -> float:
        return sum(found is not None for found in self.results) / len(self.results)

    def progress(self) -> tuple[float, float]:
        """The share done, and the seconds left: by the estimate until a part has finished."""
        elapsed, done = time.monotonic() - self._began, self.share_done
        if done > self._resumed_at:
            return done, elapsed * (1 - done) / (done - self._resumed_at)
        expected = self.work.cost.seconds * (1 - done)
        guess = min(elapsed / expected, 0.95) if len(self.results) == 1 else done
        return guess, max(expected - elapsed, 1)


class Jobs:
    """A job runs while anyone watches it, so one user's Cancel does not stop another's work."""

    def __init__(self, pool: Pool, stored: Results) -> None:
        self.pool, self._stored = pool, stored
        self._lock = threading.RLock()
        self._jobs: dict[str, Job] = {}
        self._sweeper: threading.Timer | None = None

    def find(self, key: str) -> Job | None:
        return self._jobs.get(key)

    def watch(self, key: str, work: Work[Any], watcher: str) -> Job:
        """The job for this request, started if need be."""
        with self._lock:
            if key not in self._jobs:
                if len(self._jobs) >= _MOST_JOBS:
                    raise ScenarioError("The server is busy with other long work. Try again soon.")
                self._jobs[key] = Job(key, work, self._stored)
            job = self._jobs[key]
            job.watchers[watcher] = time.monotonic()
            self._feed(job)
            self._sweep_later()
            return job

    def release(self, watcher: str, keep: str | None = None) -> None:
        """The watcher wants no job but `keep`. Jobs that nobody wants any more are stopped."""
        with self._lock:
            stale = time.monotonic() - _ABANDONED_AFTER
            for job in list(self._jobs.values()):
                job.watchers = {
                    name: seen
                    for name, seen in job.watchers.items()
                    if seen > stale and (name != watcher or job.key == keep)
                }
                if not job.watchers:
                    del self._jobs[job.key]
                    self._stop(job)

    def close(self) -> None:
        with self._lock:
            for job in self._jobs.values():
                self._stop(job)
            self._jobs.clear()
        self.pool.shutdown(cancel_futures=True)

    def _sweep_later(self) -> None:
        def sweep() -> None:
            with self._lock:
                self._sweeper = None
                self.release("")
                self._sweep_later()

        if self._jobs and self._sweeper is None:
            self._sweeper = threading.Timer(_ABANDONED_AFTER / 3, sweep)
            self._sweeper.daemon = True
            self._sweeper.start()

    def _stop(self, job: Job) -> None:
        futures, job.futures, job.waiting = job.futures, set(), []
        for future in futures:
            self.pool.abort(future)

    def _feed(self, job: Job) -> None:
        """A job queues only as many parts as there are workers, so that jobs take turns."""
        while job.waiting and len(job.futures) < self.pool.workers:
            index = job.waiting.pop(0)
            future = self.pool.submit(perform, job.work.parts[index])
            job.futures.add(future)
            future.add_done_callback(partial(self._finished, job, index))

    def _finished(self, job: Job, index: int, future: Future[Any]) -> None:
        with self._lock:
            if future not in job.futures:
                return
            job.futures.remove(future)
            if error := future.exception():
                known = isinstance(error, WorkerLostError | ScenarioError)
                job.failure = str(error) if known else f"The work failed: {error!r}."
                self._stop(job)
                return
            job.results[index] = future.result()
            if len(job.results) > 1:
                self._stored.put(f"{job.key}:{index}", job.results[index])
            self._feed(job)
