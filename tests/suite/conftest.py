"""Forks the suite's workers from a server that has done their imports, to save their start-up.

A test that is about the workers' processes asks for `spawned_workers`, and gets them as users do.
"""

import multiprocessing
import sys
from types import SimpleNamespace

import pytest

from emulator._suite import workers

PRELOADED = [
    "emulator._captures.encoders",
    "emulator._render.gpu.backend",
    "emulator._suite.page",
    "emulator._suite.workers",
]


@pytest.fixture
def spawned_workers():
    """Turns `forked_workers` off."""


@pytest.fixture(autouse=True)
def forked_workers(request, in_scratch_folder, monkeypatch):
    """A forked worker has the server's environment variables, and not those that a test sets."""
    if sys.platform == "linux" and "spawned_workers" not in request.fixturenames:
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(PRELOADED)
        forking = SimpleNamespace(**vars(multiprocessing) | {"get_context": lambda _: context})
        monkeypatch.setattr(workers, "multiprocessing", forking)
