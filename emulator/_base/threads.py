"""Background threads that never keep an interrupted process from ending.

Ctrl-C can arrive after a `Condition` has taken its lock and before the block that would release it
begins. `Queue` and the executors are built on `Condition`, so a clean-up that waited for them could
hang. These classes use `SimpleQueue` instead.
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
    """An iterator that produces up to `depth` items ahead, on a thread of its own.

    An error of the producer is raised after the items that came before it have been taken.
    """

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
        """Return the next item, but do not yet make room for another in the queue.

        The room is made by `refill` or by the next `take`, so the caller chooses when the producer
        runs. This raises `StopIteration` at the end, and `TimeoutError` if no item comes in time.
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
        """Let the producer replace the item that was taken last."""
        if self._owes_room:
            self._owes_room = False
            self._room.put(None)

    def close(self) -> None:
        self._is_stopped = True
        self._room.put(None)
        self._thread.join(1)  # A thread that is blocked on an idle pipe is abandoned.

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
    """A thread that runs tasks in order while the caller goes on."""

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
        """Wait until at most `most_pending` tasks are left. A task's error is raised here."""
        while self._pending > most_pending:
            self._pending -= 1
            if error := self._done.get():
                raise error

    def close(self) -> None:
        """Drop the tasks that have not begun, and wait for the one that has."""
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
            del work  # Free the frame that the task holds, before waiting for the next.


def in_parallel(work: Callable[[_T], _R], items: Iterable[_T], threads: int) -> Generator[_R]:
    """Yield `work(item)` for each item in order, with at most one item in progress per thread."""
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
