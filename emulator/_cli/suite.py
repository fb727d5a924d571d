"""The flags of `suite`, and what it prints."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Exit, Option

from emulator._base.errors import warn
from emulator._base.names import BackendName
from emulator._cli import options
from emulator._cli.console import progress

if TYPE_CHECKING:
    from emulator._suite.results import Result, SuiteRun


def suite(
    context: Context,
    file: Annotated[Path, Argument(help="A TOML file of cases: sources times profiles.")],
    cases: Annotated[
        list[str] | None, Argument(metavar="[CASE]...", help="Run only these. * matches any text.")
    ] = None,
    accept: Annotated[
        bool, Option("--accept", help="Record the goldens that are missing or differ.")
    ] = False,
    prune: Annotated[
        bool, Option("--prune", help="Delete its own goldens that no case uses.")
    ] = False,
    shard: Annotated[
        str | None, Option(metavar="K/N", help="Run every Nth test, from the Kth on.")
    ] = None,
    jobs: Annotated[
        int | None, Option("--jobs", "-j", min=1, max=256, help="Default: the cores, up to 8.")
    ] = None,
    backend: Annotated[
        BackendName | None, Option(case_sensitive=False, help="In place of each case's own.")
    ] = None,
    junit_file: options.JunitOption = None,
    html_file: Annotated[
        Path | None, Option("--html", metavar="FILE", help="Write one page for the whole run.")
    ] = None,
    allow_python: options.AllowPythonOption = False,
) -> None:
    """Check sources under profiles against golden captures."""
    from emulator._suite.run import SuiteOptions, run_suite

    chosen = SuiteOptions.of(context.params)
    run = run_suite(chosen, progress, lambda run: _print_run(run, shard))
    if html_file:
        print(f"Wrote {html_file}")
    raise Exit(run.exit_status)


def _print_run(run: "SuiteRun", shard: str | None) -> None:
    for message, tests in run.messages.items():
        more = f" and {len(tests) - 1} more" if tests[1:] else ""
        print(f"panelemu: {message} ({tests[0]}{more})", file=sys.stderr)
    for result in run.worst_first:
        if result.state != "passed":
            print(_lines(result))
    for golden, is_deleted in run.unused.items():
        print(f"{'deleted' if is_deleted else 'unused':9} {golden}")
    if not run.results:
        warn(f"shard {shard} has no test.")
    print(run.summary)
    if any(result.state in ("different", "missing") for result in run.results):
        print("If the new pictures are right, run it again with --accept.")


def _lines(result: "Result") -> str:
    if result.state == "recorded":
        return f"recorded  {result.test.golden}"
    head = f"{result.state.upper():9} {result.test.name}"
    if result.state == "replaced":
        head = f"replaced  {result.test.golden}"
    text = result.text.removeprefix("DIFFERENT: ").replace("\n  ", "\n")
    return "\n          ".join([head, *text.split("\n")])
