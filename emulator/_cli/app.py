"""The `panelemu` command and its subcommands."""

from collections import Counter
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from emulator._base.errors import EmulatorError, InputError, warn
from emulator._cli import (
    benchmark,
    calibrate,
    compare,
    design_frc,
    doctor,
    example,
    export,
    flicker,
    inspect,
    listings,
    record,
    report,
    suite,
    verify,
    view,
)
from emulator._commands.failure_reports import report_paths, write_failure_reports


class _Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        self._remove_old_reports(ctx, args)
        self._check_repeats(ctx, args)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        paths = report_paths(ctx.params)
        try:
            return super().invoke(ctx)
        except EmulatorError as error:
            write_failure_reports(ctx.info_name, paths, error)
            raise

    def _remove_old_reports(self, ctx: Any, args: list[str]) -> None:
        """This comes before the options are checked, because a mistyped one fails the run too."""
        lenient = self.context_class(
            self, ctx.parent, ignore_unknown_options=True, resilient_parsing=True
        )
        values, _, _ = self.make_parser(lenient).parse_args(list(args))
        if (paths := report_paths(values)) and not values.get("help"):
            from emulator._files.reports import remove_old_reports

            remove_old_reports(*paths.values())

    def _check_repeats(self, ctx: Any, args: list[str]) -> None:
        """Of an option that is given twice only the last counts, which must not go unsaid."""
        _, _, given = self.make_parser(ctx).parse_args(list(args))
        for option, count in Counter(given).items():
            if count == 1 or option.multiple or getattr(option, "is_flag", False):
                continue
            if option.name in ("profile", "versus"):
                raise InputError(f"{self.name} takes one {option.opts[0]}, but got {count}.")
            warn(f"{option.opts[0]} is given {count} times; only the last counts.")


app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (
    view.view,
    record.record,
    verify.verify,
    compare.compare,
    suite.suite,
    inspect.inspect,
    report.report,
    flicker.flicker,
    calibrate.calibrate,
    design_frc.design_frc,
    export.export,
    example.example,
    listings.profiles,
    listings.patterns,
    doctor.doctor,
    benchmark.benchmark,
):
    app.command(cls=_Command)(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"panelemu {version('panel-emulator')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the release."),
    ] = False,
) -> None:
    """Emulate an LCD panel and its timing controller, bit for bit.

    Exit status: 0 done or equal, 1 a check found a difference, 2 bad usage or input, 3 no usable
    OpenGL or display.
    """
