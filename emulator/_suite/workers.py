"""Running tests in several processes, each of which starts Python and OpenGL once.

The pool library `pebble` would not do here: it waits for ever on a worker that exits with status 0
in the middle of a task, as a user's C model can.
"""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager

from emulator._suite.plan import Test
from emulator._suite.results import Result
from emulator._suite.running import RunOptions, run_test

_MOST_BY_DEFAULT = 8
"""Each holds a context and its frames."""
_SAFE_PATH, _SET_BY_US = "PYTHONSAFEPATH", "panelemu"


def usual_jobs() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_BY_DEFAULT)


def run_tests(tests: list[Test], options: RunOptions, jobs: int) -> Generator[Result]:
    """Give the results in the order in which the tests end.

    Even a single test runs in a worker, since a user's code can end or damage its process. Each
    worker is a pool of its own, so that a crash can be blamed on one test.
    """
    waiting, running = deque(tests), dict[Future[Result], tuple[Test, ProcessPoolExecutor]]()
    others = set(multiprocessing.active_children())

    def start(pool: ProcessPoolExecutor) -> None:
        test = waiting.popleft()
        running[pool.submit(run_test, test, options)] = test, pool

    def fill_up() -> None:
        with _without_working_folder_on_path():
            while waiting and len(running) < jobs:
                # A forked process could not use OpenGL if its parent had.
                start(ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _prepare))

    try:
        fill_up()
        while running:
            # With a timeout, or Windows would not take Ctrl-C.
            for future in wait(running, 0.5, FIRST_COMPLETED).done:
                test, pool = running.pop(future)
                result, is_reusable = _outcome(future, test)
                if waiting and is_reusable:
                    start(pool)
                else:
                    pool.shutdown(wait=False)
                fill_up()
                yield result
    finally:
        for child in set(multiprocessing.active_children()) - others:
            child.kill()  # A worker writes only to the scratch folder, which is removed next.
            child.join()
        for _, pool in running.values():
            pool.shutdown(cancel_futures=True)


def _outcome(future: Future[Result], test: Test) -> tuple[Result, bool]:
    """The result, and whether the worker is fit for another test.

    A user's Python may leave state behind, as a C library does, so its worker is not used again.
    """
    try:
        result = future.result()
    except BrokenProcessPool:
        return Result(test, text="its process crashed, exited or ran out of memory."), False
    return result, not result.may_have_run_python


@contextmanager
def _without_working_folder_on_path() -> Iterator[None]:
    """A new Python process would import a `struct.py` from there in place of its own."""
    os.environ[_SAFE_PATH] = os.environ.get(_SAFE_PATH) or _SET_BY_US
    try:
        yield
    finally:
        _unset_safe_path()


def _unset_safe_path() -> None:
    if os.environ.get(_SAFE_PATH) == _SET_BY_US:
        del os.environ[_SAFE_PATH]


def _prepare() -> None:
    """A worker leaves Ctrl-C to its parent, and ends if the parent is killed."""

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    _unset_safe_path()  # A script that a stage starts may import what lies beside it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
