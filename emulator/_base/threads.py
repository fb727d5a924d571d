"""Overlapping work, on threads that never keep an interrupted process from ending."""

import queue
import threading
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future
from contextlib import closing, suppress
from typing import Generic, TypeVar

_T = TypeVar("_T")


def in_background(work: Callable[[], _T]) -> Future[_T]:
    future: Future[_T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


class Ahead(Generic[_T]):
    """An iterator that keeps `depth` items ready. An error arrives in its turn."""

    def __init__(self, items: Generator[_T], depth: int) -> None:
        self._queue: queue.Queue[tuple[_T] | Exception] = queue.Queue(depth)
        self._stopped = threading.Event()
        self._ended = False
        self._thread = threading.Thread(target=self._fill, args=(items,), daemon=True)
        self._thread.start()

    def take(self, timeout: float | None = None) -> _T:
        """Raises `StopIteration` at the end, and `TimeoutError` if no item comes in time."""
        if self._ended:
            raise StopIteration
        try:
            item = self._queue.get(timeout=timeout)
        except queue.Empty:
            raise TimeoutError from None
        if isinstance(item, Exception):
            self._ended = True
            raise item
        return item[0]

    def close(self) -> None:
        self._stopped.set()
        with suppress(queue.Empty):
            while True:
                self._queue.get_nowait()
        self._thread.join(1)  # A thread that waits on a silent pipe is left behind.

    def __iter__(self) -> Iterator[_T]:
        return self

    def __next__(self) -> _T:
        return self.take()

    def _fill(self, items: Generator[_T]) -> None:
        ending: Exception = StopIteration()
        try:
            with closing(items):
                for item in items:
                    self._queue.put((item,))
                    if self._stopped.is_set():
                        return
        except Exception as error:
            ending = error
        if not self._stopped.is_set():
            self._queue.put(ending)
