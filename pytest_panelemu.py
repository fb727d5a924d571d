"""The pytest plugin behind `emulator.testing.assert_golden`. Nothing in it is public.

Every pytest run on the machine loads this module, also in a project that has an `emulator` package
of its own. So it has a name of its own, and imports nothing of ours.
"""

import os
import shutil
import tempfile
from pathlib import Path
from typing import Any

import pytest

_PROPERTY = "accepted_golden"
_CLAIMS_KEY = "panelemu_claims"


class Run:
    def __init__(self, config: pytest.Config) -> None:
        self.accepts: bool = config.getoption("accept_goldens")
        self.pages = config.invocation_params.dir / config.getoption("golden_pages")
        from_controller = getattr(config, "workerinput", {}).get(_CLAIMS_KEY)
        self._is_worker = from_controller is not None
        unused = Path(tempfile.gettempdir(), f"panelemu-{os.urandom(12).hex()}")
        self.claims = Path(from_controller or unused)
        """The folder in which all workers note the goldens in use. It is made when needed."""
        self._item: pytest.Item | None = None
        self._accepted: list[str] = []

    @property
    def test_id(self) -> str:
        return self._item.nodeid if self._item else ""

    def note(self, accepted: str) -> None:
        """It travels in the test's report, so that it also arrives from a worker of xdist."""
        if self._item:
            self._item.user_properties.append((_PROPERTY, accepted))
        else:
            self._accepted.append(accepted)

    @pytest.hookimpl(optionalhook=True)
    def pytest_configure_node(self, node: Any) -> None:
        """pytest-xdist calls this for each worker that it starts."""
        node.workerinput[_CLAIMS_KEY] = str(self.claims)

    def pytest_unconfigure(self) -> None:
        if not self._is_worker:
            shutil.rmtree(self.claims, ignore_errors=True)

    def pytest_runtest_setup(self, item: pytest.Item) -> None:
        self._item = item

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.when == "teardown":
            self._accepted += [str(v) for name, v in report.user_properties if name == _PROPERTY]

    def pytest_terminal_summary(self, terminalreporter: pytest.TerminalReporter) -> None:
        if self._accepted:
            terminalreporter.section("accepted goldens")
            terminalreporter.line("\n".join(self._accepted))


_runs: list[Run] = []
"""pytest can run inside pytest."""


def current_run() -> Run | None:
    return _runs[-1] if _runs else None


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("panelemu", "golden captures of the panel emulator")
    group.addoption(
        "--accept-goldens", action="store_true", help="record goldens that are missing or differ"
    )
    group.addoption(
        "--golden-pages",
        default="golden-pages",
        metavar="FOLDER",
        help="where a failure's comparison page goes (default: golden-pages)",
    )


def pytest_configure(config: pytest.Config) -> None:
    _runs.append(run := Run(config))
    config.pluginmanager.register(run)
    config.add_cleanup(lambda: _runs.remove(run))
