"""The `design-frc` command: search for a better FRC table, or score the user's own."""

import math
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated

from pydantic import Field

from emulator._analysis.frc.score import USUAL_PPD, Score, last_frc, score
from emulator._analysis.frc.search import ROUNDS, FrcSearch
from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._base.fields import Number, Whole, at_least
from emulator._base.names import DEFAULT_PROFILE
from emulator._base.options import OptionalPathField
from emulator._base.progress import Progress, watched
from emulator._base.wording import option
from emulator._commands.profiles import LoadingOptions
from emulator._files.writing import claim_outputs, json_text, write_file
from emulator._formats.tables.frc_table import frc_table_bytes, read_frc_table
from emulator._panel.inversion import scheme_name
from emulator._stages.frc.patterns import pattern_table, patterns_for, warn_if_unsound
from emulator._stages.frc.stage import Frc

_MAX_DROPPED_BITS = 6
_USUAL_PPI = 96
_PPD_RANGE = (5, 300)

_OptionalNumber = Annotated[Number | None, Field(description="a number")]


class DesignFrcOptions(LoadingOptions):
    output: OptionalPathField = None
    """Where to write the table that the search finds. With None, there is no search."""
    score: list[Path] | None = None
    """The user's tables. By default, the profile's table is scored if it comes from a file."""
    profile: str = DEFAULT_PROFILE
    seed: Annotated[Whole, at_least(0)] = 0
    seconds: Annotated[Number, Field(gt=0, le=86400, description="above 0 and at most 86400")] = 60
    distance: _OptionalNumber = None
    ppi: _OptionalNumber = None
    ppd: _OptionalNumber = None
    json_file: OptionalPathField = None


@dataclass(frozen=True)
class FrcScores:
    conditions: str
    """The depths, the panel and the viewing distance that the scores hold for, in words."""
    built_in: dict[str, Score]
    own: dict[str, Score]
    """The scores of the user's tables and of the one that was found, by their files' names."""


def design_frc(options: DesignFrcOptions, progress: Progress) -> FrcScores:
    ppd = _pixels_a_degree(options.distance, options.ppi, options.ppd)
    compiled = options.load(options.profile)
    stage = last_frc(compiled)
    bits, tables = stage.dropped_bits, _checked_tables(options, stage)
    claim_outputs(options.output, options.json_file)

    if options.output:
        search = FrcSearch(compiled, options.seed, ppd)
        steps = search.steps_for(options.seconds)
        for _ in watched(search.run(steps), progress, "Searching", ROUNDS):
            pass
        tables[str(options.output)] = best = search.best()
        write_file(options.output, frc_table_bytes(best, options.output))
    names = [name for name in patterns_for(bits) if name not in ("truncate", "round")]
    built_in = {name: score(pattern_table(name, bits), compiled, ppd) for name in names}
    own = {name: score(table, compiled, ppd) for name, table in tables.items()}
    if options.json_file:
        scores = built_in | own
        figures = {name: asdict(each) | {"total": each.total} for name, each in scores.items()}
        write_file(options.json_file, json_text(figures))

    panel = compiled.profile.panel
    conditions = (
        f"{bits} bits onto {stage.output.bits} at {panel.refresh_hz:g} Hz, "
        f"{scheme_name(panel.inversion)} inversion, {ppd:.0f} pixels a degree"
    )
    return FrcScores(conditions, built_in, own)


def _checked_tables(options: DesignFrcOptions, stage: Frc) -> dict[str, Array]:
    """Read the tables to score, and refuse a stage or a table that does not suit the command."""
    profile, bits = options.profile, stage.dropped_bits
    file = stage.section.model_dump()["file"]
    tables = {str(path): read_frc_table(path) for path in options.score or ([file] if file else [])}
    if not (options.output or tables):
        raise InputError(f"give -o TABLE to search, or {option('score')} TABLE to score your own.")
    if stage.output.depths:
        raise InputError(
            f"a table suits one depth, but {profile} has {stage.output.depth_text} bits."
        )
    if not 1 <= bits <= _MAX_DROPPED_BITS:
        raise InputError(
            f"FRC drops {bits} bits in {profile}; tables can be designed for 1 to "
            f"{_MAX_DROPPED_BITS}."
        )
    for name, table in tables.items():
        if table.shape[1] != 2**bits:
            raise InputError(
                f"{name} has {table.shape[1]} residues, but {profile} needs {2**bits}. "
                f"Name a {option('profile')} of the table's depth."
            )
        if options.score:  # A profile's own table was checked when the profile was loaded.
            warn_if_unsound(table, name)
    return tables


def _pixels_a_degree(distance_cm: float | None, ppi: float | None, ppd: float | None) -> float:
    if (ppd is not None and distance_cm is not None) or (ppi is not None and distance_cm is None):
        raise InputError(
            f"give either {option('ppd')}, or {option('distance')} with the panel's "
            f"{option('ppi')}."
        )
    if distance_cm is not None:
        ppd = max(distance_cm, 0) / 2.54 * (_USUAL_PPI if ppi is None else ppi) * math.radians(1)
    if ppd is not None and not _PPD_RANGE[0] <= ppd <= _PPD_RANGE[1]:
        raise InputError(
            "that is {:.3g} pixels a degree, but must be {} to {}.".format(ppd, *_PPD_RANGE)
        )
    return ppd or USUAL_PPD
