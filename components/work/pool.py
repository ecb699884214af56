"""A bounded pool of processes, in which one task can be stopped or lost without harming the rest.

A `ProcessPoolExecutor` breaks as a whole when one of its workers ends, so each worker gets its own.
"""

import multiprocessing
import os
import queue
import signal
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any

from threadpoolctl import threadpool_limits

_Task = tuple[Future[Any], Callable[[], Any]]


class WorkerLostError(RuntimeError):
    def __init__(self) -> None:
        super().__init__("A worker process stopped unexpectedly, perhaps for lack of memory.")


def use_one_blas_thread() -> None:
    """More would compete with the other workers, and would round QR differently."""
    import scipy.linalg  # noqa: F401  (its library must be loaded to be limited)

    threadpool_limits(1)


def _prepare_worker() -> None:
    use_one_blas_thread()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to handle
    if hasattr(os, "nice"):
        os.nice(10)  # the live page comes first
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


class Pool(Executor):
    """Tasks start in the order of submission. Processes start when they are first needed."""

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._tasks: queue.SimpleQueue[_Task | None] = queue.SimpleQueue()
        self._lock = threading.Lock()
        self._lanes: list[threading.Thread] = []
        self._running: dict[Future[Any], int] = {}
        self._unfinished: set[Future[Any]] = set()

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        with self._lock:
            self._unfinished.add(future)
            if len(self._lanes) < min(self.workers, len(self._unfinished)):
                self._lanes.append(threading.Thread(target=self._serve, daemon=True))
                self._lanes[-1].start()
        future.add_done_callback(self._unfinished.discard)
        self._tasks.put((future, partial(fn, *args, **kwargs)))
        return future

    def abort(self, future: Future[Any]) -> None:
        """Cancel a task, and end its process if it has begun."""
        with self._lock:
            process = self._running.pop(future, None)
            if process is not None:
                with suppress(OSError):
                    os.kill(process, signal.SIGTERM)
        future.cancel()

    def process_ids(self) -> list[int]:
        """The processes that are working at this moment."""
        with self._lock:
            return list(self._running.values())

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        for future in list(self._unfinished) if cancel_futures else ():
            self.abort(future)
        lanes, self._lanes = self._lanes, []
        for _ in lanes:
            self._tasks.put(None)
        for lane in lanes if wait else ():
            lane.join()

    def _serve(self) -> None:
        worker = None
        while (task := self._tasks.get()) is not None:
            future, call = task
            finish: Callable[[Any], None]
            if future.cancelled():
                continue
            try:
                worker, process = _alive(worker)
                with self._lock:
                    if not future.set_running_or_notify_cancel():
                        continue
                    self._running[future] = process
                outcome, finish = worker.submit(call).result(), future.set_result
            except Exception as error:
                outcome = WorkerLostError() if isinstance(error, BrokenExecutor) else error
                finish = future.set_exception
            with self._lock:
                aborted = self._running.pop(future, None) is None
            if aborted and worker is not None:  # it has been told to end, and may not have yet
                worker.shutdown()
                worker = None
            if not future.cancelled():
                finish(outcome)
        if worker is not None:
            worker.shutdown()


def _alive(worker: ProcessPoolExecutor | None) -> tuple[ProcessPoolExecutor, int]:
    """That worker, or a new one if it has died, and its process id."""
    if worker is not None:
        with suppress(BrokenExecutor):
            return worker, worker.submit(os.getpid).result()
    worker = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _prepare_worker)
    return worker, worker.submit(os.getpid).result()
