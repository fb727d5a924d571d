"""The result of one test, and of a whole run."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, get_args

from emulator._base.errors import InputError
from emulator._base.wording import counted
from emulator._commands.junit import Case
from emulator._suite.plan import Test

State = Literal["error", "different", "missing", "replaced", "recorded", "passed"]
"""How a test ended. Results are reported in this order."""

_STATE_WORDS = {"error": "with an error", "missing": "without a golden"}


@dataclass
class Result:
    test: Test
    state: State = "error"
    text: str = ""
    """What the comparison found, or the error's message."""
    error_status: int = InputError.exit_status
    changed_keys: dict[str, list[Any]] = field(default_factory=dict)
    """The profile's keys that differ from the golden's, each with its old and its new value."""
    seconds: float = 0
    messages: list[str] = field(default_factory=list)
    """What the test would have printed. Each begins with "warning: " or "note: "."""
    inputs: list[Path] = field(default_factory=list)
    """The files that the test read, which no report may replace."""
    thumbnails: dict[str, str] = field(default_factory=dict)
    viewer: dict[str, Any] | None = None
    """The page's data for blinking between the pictures of a failure, and for its heat map."""
    recording: Path | None = None
    """The new capture, if it is to become the golden. It lies in a scratch folder of its own."""
    may_have_run_python: bool = False

    @property
    def failed(self) -> bool:
        return self.state in ("error", "different", "missing")

    def junit_case(self) -> Case:
        if self.state == "error":
            return Case(self.test.name, error=self.text, seconds=self.seconds)
        return Case(self.test.name, self.text if self.failed else None, seconds=self.seconds)


@dataclass(frozen=True)
class SuiteRun:
    results: list[Result]
    """The results in the order of the suite's file."""
    unused: dict[Path, bool]
    """The goldens that no case uses, and whether each was deleted."""
    dropped_viewers: int
    """How many results lost their `viewer`, to keep the page small enough."""

    @property
    def worst_first(self) -> list[Result]:
        return sorted(self.results, key=lambda result: get_args(State).index(result.state))

    @property
    def messages(self) -> dict[str, list[str]]:
        """Each warning or note, with the names of the tests that gave it."""
        found: dict[str, list[str]] = {}
        for result in self.results:
            for message in dict.fromkeys(result.messages):
                found.setdefault(message, []).append(result.test.name)
        return found

    @property
    def summary(self) -> str:
        counts = Counter(result.state for result in self.worst_first)
        parts = [f"{count:,} {_STATE_WORDS.get(state, state)}" for state, count in counts.items()]
        return ": ".join(filter(None, [counted(len(self.results), "test"), ", ".join(parts)]))

    @property
    def exit_status(self) -> int:
        return max(
            (r.error_status if r.state == "error" else int(r.failed) for r in self.results),
            default=0,
        )
