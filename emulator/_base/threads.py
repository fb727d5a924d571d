"""Overlapping work, on threads that never keep an interrupted process from ending.

Ctrl-C can strike between a `Condition` taking its lock and the block that would release it. So
nothing that is waited for on the way out uses one, as `Queue` and the executors do.
"""

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future
from contextlib import closing
from functools import partial
from itertools import cycle
from queue import Empty, SimpleQueue
from typing import Generic, TypeVar

_T = TypeVar("_T")
_R = TypeVar("_R")


def in_background(work: Callable[[], _T]) -> Future[_T]:
    future: Future[_T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


class Prefetcher(Generic[_T]):
    """An iterator that keeps `depth` items ready. An error arrives in its turn."""

    def __init__(self, items: Generator[_T], depth: int) -> None:
        self._queue: SimpleQueue[tuple[_T] | Exception] = SimpleQueue()
        self._room: SimpleQueue[None] = SimpleQueue()
        for _ in range(depth):
            self._room.put(None)
        self._is_stopped = self._owes_room = False
        self._ended = False
        self._thread = threading.Thread(target=self._fill, args=(items,), daemon=True)
        self._thread.start()

    def take(self, timeout: float | None = None) -> _T:
        """Raises `StopIteration` at the end, and `TimeoutError` if no item comes in time.

        The item is not replaced before `refill`, or the next `take`.
        """
        if self._ended:
            raise StopIteration
        self.refill()
        try:
            item = self._queue.get(timeout=timeout)
        except Empty:
            raise TimeoutError from None
        if isinstance(item, Exception):
            self._ended = True
            raise item
        self._owes_room = True
        return item[0]

    def refill(self) -> None:
        if self._owes_room:
            self._owes_room = False
            self._room.put(None)

    def close(self) -> None:
        self._is_stopped = True
        self._room.put(None)
        self._thread.join(1)  # A thread that waits on a silent pipe is left behind.

    def __iter__(self) -> Iterator[_T]:
        return self

    def __next__(self) -> _T:
        item = self.take()
        self.refill()
        return item

    def _fill(self, items: Generator[_T]) -> None:
        ending: Exception = StopIteration()
        try:
            with closing(items):
                for item in items:
                    self._room.get()
                    if self._is_stopped:
                        return
                    self._queue.put((item,))
        except Exception as error:
            ending = error
        self._queue.put(ending)


class BackgroundWorker:
    """Does work in order while the caller goes on. An error arrives at a later call."""

    def __init__(self) -> None:
        self._work: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._done: SimpleQueue[Exception | None] = SimpleQueue()
        self._pending, self._is_stopped = 0, False
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def submit(self, work: Callable[[], None]) -> None:
        self._work.put(work)
        self._pending += 1

    def wait(self, most_pending: int = 0) -> None:
        while self._pending > most_pending:
            self._pending -= 1
            if error := self._done.get():
                raise error

    def close(self) -> None:
        """Drop what has not begun, and wait for what has."""
        self._is_stopped = True
        self._work.put(None)
        self._thread.join()

    def _run(self) -> None:
        while (work := self._work.get()) and not self._is_stopped:
            try:
                work()
                self._done.put(None)
            except Exception as error:
                self._done.put(error)
            del work  # It holds a frame.


def in_parallel(work: Callable[[_T], _R], items: Iterable[_T], threads: int) -> Generator[_R]:
    """The results in order, with one item in hand for each thread."""
    workers = [BackgroundWorker() for _ in range(threads)]
    pending: deque[tuple[BackgroundWorker, list[_R]]] = deque()

    def into(result: list[_R], item: _T) -> None:
        result.append(work(item))

    def oldest() -> _R:
        worker, result = pending.popleft()
        worker.wait()
        return result[0]

    try:
        for item, worker in zip(items, cycle(workers)):
            done = [oldest()] if len(pending) == threads else []
            pending.append((worker, []))
            worker.submit(partial(into, pending[-1][1], item))
            yield from done
        while pending:
            yield oldest()
    finally:
        for worker in workers:
            worker.close()
