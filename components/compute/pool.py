"""A bounded pool of processes, in which one task can be stopped or lost without harming the rest.

A `ProcessPoolExecutor` breaks as a whole when one of its workers ends, and holds up the program's
exit until its tasks are done. Pebble's workers share one pipe and its lock, so one that is killed
while it sends a result blocks all the others.
"""

import multiprocessing
import os
import pickle
import queue
import signal
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import Executor, Future
from contextlib import suppress
from functools import partial
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from typing import Any

from threadpoolctl import threadpool_limits

from metapop_core.base.messages import Message

from ..panels.compute import BusyError, ComputeError

_Task = tuple[Future[Any], Callable[[], Any]]


class WorkerLostError(ComputeError):
    def __init__(self) -> None:
        super().__init__(
            Message("A worker process stopped unexpectedly, perhaps for lack of memory.")
        )


def use_one_blas_thread() -> None:
    """More would compete with the other workers, and would round QR differently."""
    import scipy.linalg  # noqa: F401  (its library must be loaded to be limited)

    threadpool_limits(1)


def _work(connection: Connection, niceness: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to handle
    threading.Thread(target=_end_with_parent, daemon=True).start()
    use_one_blas_thread()
    if hasattr(os, "nice"):
        os.nice(niceness)
    with suppress(EOFError, OSError):
        while True:
            message = connection.recv_bytes()
            try:
                connection.send((pickle.loads(message)(), None))
            except Exception as error:
                error.add_note(traceback.format_exc())
                connection.send((None, error))


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


class _Worker:
    def __init__(self, niceness: int) -> None:
        spawn = multiprocessing.get_context("spawn")
        self._connection, theirs = spawn.Pipe()
        self.process = spawn.Process(target=_work, args=(theirs, niceness), daemon=True)
        if hasattr(signal, "pthread_sigmask"):
            # A worker inherits this thread's mask, so Ctrl+C cannot reach it while it imports.
            resource_tracker.ensure_running()  # first, since starting that clears the mask
            signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        self.process.start()
        theirs.close()

    def run(self, call: Callable[[], Any]) -> Any:
        try:
            self._connection.send(call)
            result, error = self._connection.recv()
        except (EOFError, OSError):
            self.end()
            raise WorkerLostError from None
        if error is not None:
            raise error
        return result

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self._connection.close()


class Pool(Executor):
    """Tasks start in the order of submission. Processes start when they are first needed.

    With a `niceness`, they give way to other processes.
    """

    def __init__(self, workers: int, niceness: int = 0) -> None:
        self.workers, self._niceness = workers, niceness
        self._tasks: queue.SimpleQueue[_Task | None] = queue.SimpleQueue()
        self._lock = threading.Lock()
        self._threads: list[threading.Thread] = []
        self._running: dict[Future[Any], _Worker] = {}
        self._unfinished: set[Future[Any]] = set()
        self._is_closed = False

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.add_done_callback(self._unfinished.discard)
        with self._lock:
            if self._is_closed:  # a request can still be under way when the server stops
                raise BusyError
            self._unfinished.add(future)
            if len(self._threads) < min(self.workers, len(self._unfinished)):
                self._threads.append(threading.Thread(target=self._serve, daemon=True))
                self._threads[-1].start()
            self._tasks.put((future, partial(fn, *args, **kwargs)))
        return future

    def abort(self, future: Future[Any]) -> None:
        """Cancel a task, and end its process if it has begun."""
        future.cancel()  # first, or the task could begin between the two steps and escape both
        with self._lock:
            if worker := self._running.pop(future, None):
                worker.process.kill()

    def process_ids(self) -> list[int]:
        """The processes that are working at this moment."""
        with self._lock:
            return [each.process.pid for each in self._running.values() if each.process.pid]

    def close(self) -> None:
        """Stop all tasks, and the processes."""
        self.shutdown(cancel_futures=True)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        with self._lock:
            self._is_closed = True
        for future in list(self._unfinished) if cancel_futures else ():
            self.abort(future)
        threads, self._threads = self._threads, []
        for _ in threads:
            self._tasks.put(None)
        for thread in threads if wait else ():
            thread.join()

    def _serve(self) -> None:
        worker = None
        while (task := self._tasks.get()) is not None:
            future, call = task
            finish: Callable[[Any], None]
            if future.cancelled():
                future.set_running_or_notify_cancel()  # or `wait` would go on waiting for it
                continue
            try:
                if worker is None or not worker.process.is_alive():
                    worker = _Worker(self._niceness)
                with self._lock:
                    if not future.set_running_or_notify_cancel():
                        continue
                    self._running[future] = worker
                outcome, finish = worker.run(call), future.set_result
            except Exception as error:
                outcome, finish = error, future.set_exception
            with self._lock:
                aborted = self._running.pop(future, None) is None
            if aborted and worker is not None:  # it has been told to end, and may not have yet
                worker.end()
                worker = None
            if not future.cancelled():
                finish(outcome)
            del task, future, call, outcome, finish  # or an idle thread would hold a large result
        if worker is not None:
            worker.end()
