"""The `export` command: write ROM images and golden vectors for an RTL test bench."""

from collections.abc import Iterator
from itertools import islice, repeat
from typing import Annotated

from emulator._base.errors import inform, warn
from emulator._base.fields import Whole, Word, at_least
from emulator._base.names import DEFAULT_PROFILE, BackendName
from emulator._base.options import PathField
from emulator._base.picture import Picture
from emulator._base.progress import Progress, watched
from emulator._base.wording import option
from emulator._commands.profiles import ProfileField
from emulator._commands.showing import ReadingOptions
from emulator._export import tcon
from emulator._export.folder import export_folder
from emulator._profile.compiled import CompiledProfile
from emulator._render.panels import open_panel
from emulator._sources.open import open_source
from emulator._verify.stimulus import edge_picture

_PATTERN_SIZE = (256, 64)


class ExportOptions(ReadingOptions):
    output: PathField
    source: str | None = None
    profile: ProfileField = DEFAULT_PROFILE
    frames: Annotated[Whole | None, at_least(1)] = None
    backend: Annotated[BackendName, Word] = "gpu"


def export(options: ExportOptions, progress: Progress) -> tuple[list[str], bool]:
    """Return the names of the files, and whether the Verilog example is among them."""
    compiled = options.load(options.profile)
    count = options.frames or compiled.settling_frames or compiled.pipeline.period()
    if compiled.pipeline.has_feedback and not options.frames:
        inform(
            f"the pipeline has feedback, so the vectors cover the {count:,} frames that it takes "
            f"to settle. Give {option('frames')} for another length."
        )
    pictures = watched(islice(_pictures(options, compiled), count), progress, "Exporting", count)
    with open_panel(compiled, options.backend) as panel:
        names, done = export_folder(options.output, panel, pictures)
    if done < count:
        warn(f"{options.source} has only {done} of the {count} frames that were asked for.")
    return names, tcon.covers(compiled)


def _pictures(options: ExportOptions, compiled: CompiledProfile) -> Iterator[Picture]:
    """The stimulus, as one picture for each panel frame. A still repeats without end."""
    if options.source is None:
        return repeat(edge_picture(compiled.input_bits))
    reading = options.reading(options.source, compiled)
    source = open_source(options.source, compiled.input_bits, reading, _PATTERN_SIZE)
    if source.is_still:
        return repeat(source.first)
    return (held.picture for held in source.play(compiled.refresh) for _ in held.frames)
