"""The panel's part of a pass: the constants and tables of its light, and of each view of that."""

from functools import partial
from pathlib import Path, PurePosixPath
from typing import get_args

import numpy as np

from emulator._base.arrays import Array
from emulator._base.glsl_values import Code, Constant, float_vector
from emulator._base.names import View
from emulator._colour.curves import PowerCurve
from emulator._panel.effect import Quantity
from emulator._panel.inversion import inversion_shader
from emulator._panel.model import PanelModel
from emulator._profile.compiled import CompiledProfile
from emulator._profile.host import Host
from emulator._render.gpu.binding import Binding, GpuTable
from emulator._render.gpu.context import Gpu, Tuning
from emulator._render.gpu.glsl import Definition, Includes
from emulator._render.gpu.panel_tables import PanelTables
from emulator._render.gpu.targets import packed_pixels
from emulator._render.passes import PanelPart
from emulator._render.request import Output
from emulator._render.screen import Screens, ScreenTables, monitor_codes
from emulator._stages.codes import vector

_KEPT_VIEWS = 32
"""A slider on the other side can change the brightness scale, and so the view, in every frame."""


class PanelPrograms:
    """Tables are uploaded when a pass first needs them."""

    def __init__(self, gpu: Gpu, compiled: CompiledProfile, tuning: Tuning, is_live: bool) -> None:
        self._numbers = partial(Binding.of_numbers, is_live=is_live)
        self._gpu, self._compiled, self._tuning = gpu, compiled, tuning
        self._models: dict[PanelPart, Binding] = {"none": Binding()}
        self._views: dict[tuple[View, Host, bool, bool], Binding] = {}
        self._view_tables: list[GpuTable] = []
        self._tables: Binding | None = None
        self._uploaded: list[PanelTables] = []
        if is_live and compiled.light.maps:  # Share the texture before the last panel lets it go.
            with gpu.current():
                self._panel_tables()

    def model(self, part: PanelPart) -> Binding:
        """What a pass needs to run this much of the panel's model."""
        if part not in self._models:
            self._models[part] = self._new_model(part)
        return self._models[part]

    def view(self, output: Output, screens: Screens) -> Binding:
        key = (output.view, output.host, output.is_distant(self._compiled), output.exposure == 1)
        if key not in self._views:
            if len(self._views) == _KEPT_VIEWS:
                self._forget_views()
            binding = Binding({"VIEW": output.view, "HOST_BITS": output.host.bits})
            if output.last_stage == "light":
                binding |= self._view_of_light(output, screens.of(output))
            self._views[key] = binding
        return self._views[key] | Binding(inputs={"gain": output.gain, "exposure": output.exposure})

    def release(self) -> None:
        while self._uploaded:
            self._uploaded.pop().release()
        self._models, self._tables = {"none": Binding()}, None
        self._forget_views()

    def _forget_views(self) -> None:
        self._views = {}
        while self._view_tables:
            self._view_tables.pop().release()

    def _new_model(self, part: PanelPart) -> Binding:
        panel = self._compiled.light
        if part == "polarity":
            return Binding(dict(inversion_shader(panel.inversion, panel.layout).constants))
        pipeline = self._compiled.pipeline
        is_paired = pipeline.format().span == 2  # distant.frag takes the mean as it finds it.
        averages_luminance = pipeline.has_feedback or is_paired or not panel.is_evenly_lit
        panel = panel.up_to_crystals() if part == "crystals" else panel
        shaders = panel.shaders()
        binding = Binding(
            {
                "LIGHT": True,
                "AVERAGES_LUMINANCE": averages_luminance,
                "DRIVE_MAX": vector(panel.drive_max),
                "PANEL": Includes(tuple(str(PurePosixPath("panel", s.file)) for s in shaders)),
                **{f"{each.upper()}_EFFECTS": _calls(panel, each) for each in get_args(Quantity)},
            }
        )
        for shader in shaders:
            binding |= Binding(dict(shader.constants)) | self._numbers(shader.tunable)
        return binding | self._panel_tables() if any(s.tables for s in shaders) else binding

    def _panel_tables(self) -> Binding:
        """Put the tables of all the panel's parts end to end, and give each its own reader."""
        if self._tables is None:
            tables = {n: t for s in self._compiled.light.shaders() for n, t in s.tables.items()}
            self._uploaded.append(
                shared := PanelTables.of(self._gpu, self._tuning, [*tables.values()])
            )
            self._tables, start = _table_binding("panel_tables", shared.table), 0
            for name, values in tables.items():
                reader = Code(f"READER({name}, panel_tables(index + {start}))")
                self._tables |= Binding(_table_macros(name, reader, values.shape[1]))
                start += values.shape[1]
        return self._tables

    def _view_of_light(self, output: Output, screen: ScreenTables) -> Binding:
        shares_pairs = output.is_distant(self._compiled) and self._compiled.format().span == 2
        may_fold = output.view == "light" and output.exposure == 1 and not shares_pairs
        if may_fold and (folded := _folded_light(self._compiled, screen)) is not None:
            return self._table("screen_lut", folded)
        factors = self._compiled.light.layout.factors[:, np.newaxis]  # No view shows them.
        numbers: dict[str, Constant] = {"SCREEN_MIX": float_vector(screen.mix / factors)}
        if shares_pairs:
            numbers["W_GAIN"] = float(self._compiled.profile.panel.w_gain)
            numbers["SCREEN_PEAK"] = screen.peak
        if isinstance(screen.curve, PowerCurve):
            numbers["HOST_EXPONENT"] = float(screen.curve.exponent)
        return self._numbers(numbers)

    def _table(self, name: str, values: Array) -> Binding:
        self._view_tables.append(table := GpuTable.of(self._gpu, self._tuning, name, values))
        return _table_binding(name, table)


def _table_binding(name: str, table: GpuTable) -> Binding:
    return Binding(_table_macros(name, Code(table.declaration), table.size), table.inputs)


def _table_macros(name: str, declaration: Code, size: int) -> dict[str, Definition]:
    return {f"{name.upper()}_TABLE": declaration, f"{name.upper()}_SIZE": size}


def _calls(panel: PanelModel, quantity: Quantity) -> Code:
    """The statements that apply, in order, the effects which change this quantity."""
    names = (Path(each.shader().file).stem for each in panel.effects if quantity == each.CHANGES)
    return Code(" ".join(f"value = apply_{name}(value, pixel, frame);" for name in names))


def _folded_light(compiled: CompiledProfile, screen: ScreenTables) -> Array | None:
    """The light view as one table, of [channel, polarity and drive code], if that is possible.

    An entry is one subpixel's part of a packed pixel. There is no table if that part depends on
    anything else. The table has both polarities only if they give different light.
    """
    light, drive = compiled.light, compiled.format()
    mixes = screen.mix[:3][~np.eye(3, dtype=bool)].any() or (drive.channels, drive.span) == (4, 1)
    if mixes or not light.instant or not light.is_even:
        return None
    luminance = np.hstack(
        list(compiled.light.settled_luminance()[: 2 if light.shows_polarity else 1])
    )
    codes = monitor_codes(luminance[..., np.newaxis] * screen.mix[:, np.newaxis], screen)
    return packed_pixels(codes, screen.maximum.bit_length())
