"""The report page: a summary table and the plots."""

from importlib.metadata import version

import matplotlib as mpl

from emulator._analysis.pages import render_page
from emulator._analysis.plotting import STYLE
from emulator._analysis.report import (
    hdr_plots,
    plots,
    temporal_plots,
    uniformity_plots,
    window_plots,
)
from emulator._analysis.report.sign_off import LimitCheck
from emulator._analysis.report.table import notes, summary_rows
from emulator._base.arrays import Array
from emulator._profile.compiled import CompiledProfile
from emulator._stages.frc.stage import Frc


def report_page(
    panels: plots.Panels, compiled: list[CompiledProfile], checks: list[list[LimitCheck]]
) -> str:
    with mpl.rc_context(STYLE):
        drawn = {
            draw.__name__: draw(panels)
            for draw in (
                plots.luminance,
                plots.tone,
                hdr_plots.pq,
                plots.colour,
                plots.greys,
                plots.transitions,
                plots.flicker,
                plots.spectra,
                temporal_plots.waveforms,
                temporal_plots.temporal_light,
                plots.dc,
                plots.grilles,
                plots.layout_grilles,
                uniformity_plots.uniformity,
                window_plots.windows,
                window_plots.halo,
                window_plots.clip,
            )
        }
        tiles = [(name, plots.tiles(table)) for each in compiled for name, table in _dithers(each)]
    return render_page(
        "report.html",
        panels=panels,
        rows=summary_rows(panels),
        notes=notes(panels),
        plots=drawn,
        checks=checks,
        release=version("panel-emulator"),
        tiles=[(name, picture) for name, picture in tiles if picture],
    )


def _dithers(compiled: CompiledProfile) -> list[tuple[str, Array]]:
    name = compiled.profile.name
    found = [(stage.name, stage.dither_table()) for stage in compiled.pipeline.stages_of(Frc)]
    return [(f"{name}: {stage}" if len(found) > 1 else name, table) for stage, table in found]
