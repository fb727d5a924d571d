"""Running tests in several processes, each of which starts Python and OpenGL once."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Generator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool

from emulator._suite.plan import Test
from emulator._suite.running import Result, RunOptions, run_test

_MOST_BY_DEFAULT = 8
"""Each holds a context and its frames."""


def usual_jobs() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_BY_DEFAULT)


def run_tests(tests: list[Test], options: RunOptions, jobs: int) -> Generator[Result]:
    """In the order in which they end. Each worker is a pool of its own, so a crash has one test."""
    if min(jobs, len(tests)) <= 1:
        yield from (run_test(test, options) for test in tests)
        return
    waiting, running = deque(tests), dict[Future[Result], tuple[Test, ProcessPoolExecutor]]()
    pools: list[ProcessPoolExecutor] = []
    others = set(multiprocessing.active_children())

    def start(pool: ProcessPoolExecutor | None) -> None:
        if not waiting:
            return
        if pool is None:  # A forked process cannot use its parent's OpenGL.
            pools.append(
                pool := ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _prepare)
            )
        test = waiting.popleft()
        running[pool.submit(run_test, test, options)] = test, pool

    try:
        for _ in range(jobs):
            start(None)
        while running:
            # With a timeout, or Windows would not take Ctrl-C.
            for future in wait(running, 0.5, FIRST_COMPLETED).done:
                test, pool = running.pop(future)
                try:
                    result = future.result()
                    start(pool)
                except BrokenProcessPool:
                    result = Result(test, text="its process crashed, or ran out of memory.")
                    start(None)
                yield result
    finally:
        for child in set(multiprocessing.active_children()) - others if running else ():
            child.terminate()
        for each in pools:
            each.shutdown(cancel_futures=True)


def _prepare() -> None:
    """A worker is ended by its parent, with time to clean up, or else ends with it."""

    def stop(number: int, _: object) -> None:
        raise SystemExit(128 + number)

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, stop)
    threading.Thread(target=end_with_parent, daemon=True).start()
