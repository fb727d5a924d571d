"""`design-frc`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from emulator._base.errors import InputError
from emulator._base.names import DEFAULT_PROFILE
from emulator._cli import options
from emulator._cli.console import print_table, with_progress

if TYPE_CHECKING:
    from emulator._analysis.frc.score import Score

_TERMS = ("flicker", "field", "pattern", "total", "colour_flicker", "pixel_dc", "row_dc")
_MAX_DROPPED_BITS = 6
_USUAL_PPI = 96
_PPD_RANGE = (5, 300)


def design_frc(
    out: Annotated[
        Path | None, Option("--output", "-o", help="Search, and write the table: .npy, or text.")
    ] = None,
    own: Annotated[
        list[Path] | None,
        Option("--score", metavar="TABLE", help="Score your table too. Repeatable."),
    ] = None,
    profile: options.ProfileOption = DEFAULT_PROFILE,
    settings: options.SetOption = None,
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
    from dataclasses import asdict

    from emulator._analysis.frc.score import last_frc, score
    from emulator._analysis.frc.search import ROUNDS, FrcSearch
    from emulator._files.writing import claim_outputs, json_text, write_file
    from emulator._formats.tables.frc_table import frc_table_bytes, read_frc_table
    from emulator._panel.inversion import scheme_name
    from emulator._stages.frc.patterns import pattern_table, patterns_for, warn_if_unsound

    ppd = _pixels_a_degree(distance, ppi, ppd)
    compiled = options.compiled_from(profile, settings)
    stage = last_frc(compiled)
    bits, file = stage.dropped_bits, stage.section.model_dump()["file"]
    paths = own or ([file] if file else [])
    theirs = {str(path): read_frc_table(path) for path in paths}
    if not (out or theirs):
        raise InputError("give -o TABLE to search, or --score TABLE to score your own.")
    if not 0 < seconds <= 86400:
        raise InputError(f"--seconds is {seconds}, but must be above 0 and at most 86400.")
    if stage.output.depths:
        raise InputError(
            f"a table suits one depth, but {profile} has {stage.output.depth_text} bits."
        )
    if not 1 <= bits <= _MAX_DROPPED_BITS:
        raise InputError(
            f"FRC drops {bits} bits in {profile}; tables can be designed for 1 to "
            f"{_MAX_DROPPED_BITS}."
        )
    for name, raised in theirs.items():
        if raised.shape[1] != 2**bits:
            raise InputError(
                f"{name} has {raised.shape[1]} residues, but {profile} needs {2**bits}. "
                "Name a --profile of the table's depth."
            )
        if own:
            warn_if_unsound(raised, name)
    claim_outputs(out, json_file)

    if out:
        search = FrcSearch(compiled, seed, ppd)
        for _ in with_progress(search.run(search.steps_for(seconds)), "Searching", ROUNDS):
            pass
        theirs[str(out)] = search.best()
        write_file(out, frc_table_bytes(theirs[str(out)], out))
    names = [name for name in patterns_for(bits) if name not in ("truncate", "round")]
    built_in = {name: score(pattern_table(name, bits), compiled, ppd) for name in names}
    scores = built_in | {name: score(raised, compiled, ppd) for name, raised in theirs.items()}
    if json_file:
        write_file(
            json_file,
            json_text(
                {name: asdict(each) | {"total": each.total} for name, each in scores.items()}
            ),
        )

    panel = compiled.profile.panel
    print(
        f"{bits} bits onto {stage.output.bits} at {panel.refresh_hz:g} Hz, "
        f"{scheme_name(panel.inversion)} inversion, {ppd:.0f} pixels a degree. Lower is better."
    )
    rows = [
        [name, *(f"{getattr(each, term):.3f}" for term in _TERMS), "yes" if each.sound else "NO"]
        for name, each in scores.items()
    ]
    print_table([["table", *(_words(term) for term in _TERMS), "sound"], *rows], right_from=1)
    rival = next((name for name in ("hi-frc-checker", "block-4x2") if name in names), "blue-noise")
    for name in theirs:
        print(f"{name} against {rival}: {_standing(scores[name], built_in[rival])}")


def _pixels_a_degree(distance: float | None, ppi: float | None, ppd: float | None) -> float:
    from emulator._analysis.frc.score import USUAL_PPD

    if (ppd is not None and distance is not None) or (ppi is not None and distance is None):
        raise InputError("give either --ppd, or --distance with the panel's --ppi.")
    if distance is not None:
        ppd = max(distance, 0) / 2.54 * (_USUAL_PPI if ppi is None else ppi) * math.radians(1)
    if ppd is not None and not _PPD_RANGE[0] <= ppd <= _PPD_RANGE[1]:
        raise InputError(
            "that is {:.3g} pixels a degree, but must be {} to {}.".format(ppd, *_PPD_RANGE)
        )
    return ppd or USUAL_PPD


def _words(term: str) -> str:
    return term.replace("_dc", " DC").replace("_", " ")


def _standing(ours: "Score", rival: "Score") -> str:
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
