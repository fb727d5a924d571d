"""`suite`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from emulator._base.errors import warn
from emulator._base.names import BackendName
from emulator._cli import options
from emulator._cli.console import progress

if TYPE_CHECKING:
    from emulator._commands.junit import Case
    from emulator._suite.running import Result


def suite(
    file: Annotated[Path, Argument(help="A TOML file of cases: sources times profiles.")],
    names: Annotated[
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
    backend: Annotated[BackendName | None, Option(help="In place of each case's own.")] = None,
    junit_file: options.JunitOption = None,
    html_file: Annotated[
        Path | None, Option("--html", metavar="FILE", help="Write one page for the whole run.")
    ] = None,
    allow_python: options.AllowPythonOption = False,
) -> None:
    """Check sources under profiles against golden captures."""
    from emulator._commands.junit import junit_text
    from emulator._files.guard import note_input
    from emulator._files.writing import claim_outputs, write_file
    from emulator._suite.run import Request, run_suite

    note_input(file)
    # Before anything is run, since a suite's own folder becomes the working one.
    junit_path, html_path = (each and each.absolute() for each in (junit_file, html_file))
    claim_outputs(junit_path, html_path)
    request = Request(
        names or [], shard, jobs, accept, prune, allow_python, backend, bool(html_file)
    )
    run = run_suite(file, request, progress)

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
    if junit_path:
        cases = [_case(result) for result in run.results]
        write_file(junit_path, junit_text("panelemu suite", cases))
    if html_path:
        from emulator._suite.page import suite_page

        unused = [golden for golden, is_deleted in run.unused.items() if not is_deleted]
        write_file(
            html_path,
            suite_page(str(file), run.summary, run.worst_first, unused, run.without_viewer),
        )
        print(f"Wrote {html_file}")
    raise Exit(run.status)


def _lines(result: "Result") -> str:
    if result.state == "recorded":
        return f"recorded  {result.test.golden}"
    head = f"{result.state.upper():9} {result.test.name}"
    if result.state == "replaced":
        head = f"replaced  {result.test.golden}"
    text = result.text.removeprefix("DIFFERENT: ").replace("\n  ", "\n")
    return "\n          ".join([head, *text.split("\n")])


def _case(result: "Result") -> "Case":
    from emulator._commands.junit import Case

    name, is_error = result.test.name, result.state == "error"
    failure = result.text if result.failed and not is_error else None
    return Case(name, failure, result.text if is_error else None, result.seconds)
