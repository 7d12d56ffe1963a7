"""Threads for the solver's own work."""

import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, wait
from queue import SimpleQueue
from typing import Any, TypeVar

T = TypeVar("T")

POLL_SECONDS = 0.05


class Threads(Executor):
    """A ThreadPoolExecutor refuses work once the main thread has ended. This one does not."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._tasks: SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None] = SimpleQueue()
        self._idle = threading.Semaphore(0)
        self._threads: list[threading.Thread] = []

    def submit(self, task: Callable[..., T], /, *arguments: Any, **keywords: Any) -> Future[T]:
        future: Future[T] = Future()
        self._tasks.put((future, lambda: task(*arguments, **keywords)))
        if not self._idle.acquire(blocking=False) and len(self._threads) < self._most:
            thread = threading.Thread(target=self._serve, name="pyomo-vns")
            thread.start()
            self._threads.append(thread)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        for _ in range(self._most):
            self._tasks.put(None)
        for thread in self._threads if wait else ():
            thread.join()

    def _serve(self) -> None:
        while (job := self._tasks.get()) is not None:
            future, task = job
            if future.set_running_or_notify_cancel():
                try:
                    result = task()
                except BaseException as error:
                    future.set_exception(error)
                else:
                    self._idle.release()
                    future.set_result(result)


def result_of(future: Future[T]) -> T:
    while not wait([future], POLL_SECONDS).done:
        pass  # on Windows only a wait that ends lets a signal in
    return future.result()


def aside(task: Callable[[], T], cancel: Callable[[], object] = lambda: None) -> T:
    """Run a task on a thread of its own. On Ctrl-C, `cancel` is called and the task is awaited.

    HiGHS keeps a scheduler for each thread. Starting one on the caller's thread would make their own later
    HiGHS solves fail if those ask for another number of threads.
    """
    with Threads(1) as pool:
        future = pool.submit(task)
        try:
            return result_of(future)
        except KeyboardInterrupt:
            while not wait([future], POLL_SECONDS).done:
                cancel()  # again and again, since the task may not be listening yet
            raise
