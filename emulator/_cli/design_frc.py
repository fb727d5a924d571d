"""The flags of `design-frc`, and what it prints."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Context, Option

from emulator._base.names import DEFAULT_PROFILE
from emulator._cli import options
from emulator._cli.console import print_table, progress

if TYPE_CHECKING:
    from emulator._analysis.frc.score import Score

_TERMS = ("flicker", "field", "pattern", "total", "colour_flicker", "pixel_dc", "row_dc")
_RIVALS = ("hi-frc-checker", "block-4x2", "blue-noise")
"""A table is measured against the first of these built-in patterns that suits its depth."""


def design_frc(
    context: Context,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Search, and write the table: .npy, or text.")
    ] = None,
    score: Annotated[
        list[Path] | None,
        Option("--score", metavar="TABLE", help="Score your table too. Repeatable."),
    ] = None,
    profile: options.ProfileOption = DEFAULT_PROFILE,
    overrides: options.SetOption = None,
    seed: Annotated[int, Option(min=0, help="The same seed gives the same table.")] = 0,
    seconds: Annotated[
        float, Option(help="About how long to search. It sets a number of steps, not a timer.")
    ] = 60,
    distance: Annotated[
        float | None, Option(metavar="CM", help="The viewing distance, with the panel's --ppi.")
    ] = None,
    ppi: Annotated[float | None, Option(help="The panel's pixels an inch. Default: 96.")] = None,
    ppd: Annotated[
        float | None, Option(help="The viewing distance as pixels a degree. Default: 40.")
    ] = None,
    json_file: options.JsonOption = None,
    allow_python: options.UnneededPythonOption = False,
) -> None:
    """Search for a better FRC table, or score your own."""
    from emulator._commands import design_frc as command

    scores = command.design_frc(command.DesignFrcOptions.of(context.params), progress)
    print(f"{scores.conditions}. Lower is better.")
    rows = [
        [name, *(f"{getattr(each, term):.3f}" for term in _TERMS), "yes" if each.sound else "NO"]
        for name, each in (scores.built_in | scores.own).items()
    ]
    print_table([["table", *(_words(term) for term in _TERMS), "sound"], *rows], right_from=1)
    rival = next(name for name in _RIVALS if name in scores.built_in)
    for name, own in scores.own.items():
        print(f"{name} against {rival}: {_standing(own, scores.built_in[rival])}")


def _words(term: str) -> str:
    return term.replace("_dc", " DC").replace("_", " ")


def _standing(ours: "Score", rival: "Score") -> str:
    """Say in which terms a table is better than its rival, equal to it, or worse."""
    verdicts: dict[str, list[str]] = {"better": [], "equal": [], "worse": []}
    for term in _TERMS:
        gap = getattr(ours, term) - getattr(rival, term)
        verdicts["equal" if abs(gap) < 5e-4 else "better" if gap < 0 else "worse"].append(
            _words(term)
        )
    return (
        "; ".join(f"{word} in {', '.join(terms)}" for word, terms in verdicts.items() if terms)
        + "."
    )
