"""The constants and tables of the panel's light, and of each view of it."""

from functools import partial

import numpy as np

from emulator._base.arrays import Array, with_channels
from emulator._base.names import INVERSIONS, View
from emulator._colour.curves import MeasuredCurve, PowerCurve
from emulator._panel.inversion import SignTile, negatives
from emulator._profile.compiled import CompiledProfile
from emulator._profile.host import Host
from emulator._render.gpu.binding import Binding, GpuTable
from emulator._render.gpu.context import Gpu, Tuning
from emulator._render.gpu.glsl import Code, Definition
from emulator._render.gpu.targets import packed_pixels
from emulator._render.request import Output
from emulator._render.screen import Screens, ScreenTables, monitor_codes, settled_luminance
from emulator._stages.stage import Constant, vector

_CURVE_STEPS = 1 << 16


class LightBindings:
    """Each is uploaded when a pass first needs it."""

    def __init__(self, gpu: Gpu, compiled: CompiledProfile, tuning: Tuning, is_live: bool) -> None:
        self._numbers = partial(Binding.of_numbers, is_live=is_live)
        self._gpu, self._compiled, self._tuning = gpu, compiled, tuning
        self._light: Binding | None = None
        self._views: dict[tuple[View, Host, bool, bool], Binding] = {}
        self._uploaded: list[GpuTable] = []

    def light(self) -> Binding:
        if self._light is None:
            light = self._compiled.light
            constants: dict[str, Definition] = {
                "LIGHT": True,
                "DRIVE_MAX": vector(light.drive_max),
                **_inversion(light.inversion),
                "INSTANT": light.instant,
            }
            numbers = {
                "VCOM_OFFSET": float(light.vcom_offset),
                "ROW_COUPLING": float(light.row_coupling),
                "RISE_PROGRESS": light.rise.progress,
                "RISE_LAG": light.rise.lag,
                "FALL_PROGRESS": light.fall.progress,
                "FALL_LAG": light.fall.lag,
                "LEAK": _four_channels(light.leak),
                "PRIMARIES": _four_channels(light.primaries),
            }
            self._light = Binding(constants) | self._numbers(numbers) | self._curves()
        return self._light

    def view(self, output: Output, screens: Screens) -> Binding:
        key = (output.view, output.host, output.is_distant, output.exposure == 1)
        if key not in self._views:
            binding = Binding({"VIEW": output.view, "HOST_BITS": output.host.bits})
            if output.last_stage == "light":
                binding |= self._view_of_light(output, screens.of(output))
            self._views[key] = binding
        return self._views[key] | Binding(inputs={"gain": output.gain, "exposure": output.exposure})

    def release(self) -> None:
        while self._uploaded:
            self._uploaded.pop().release()
        self._light, self._views = None, {}

    def _curves(self) -> Binding:
        light = self._compiled.light
        if exponents := [each.exponent for each in light.curves if isinstance(each, PowerCurve)]:
            numbers = {"CURVE_EXPONENTS": _four_channels(np.array(exponents))}
            return Binding({"CURVE": "power"}) | self._numbers(numbers)
        if not isinstance(light.curves[0], MeasuredCurve):
            return Binding({"CURVE": "srgb"})
        top = int(light.drive_max.max())
        steps = -(-_CURVE_STEPS // top) * top  # Every code is on a step.
        samples = [curve.eotf(np.linspace(0, 1, steps + 1)) for curve in light.curves]
        table = self._upload("curve_samples", np.array(samples, np.float32))
        constants: dict[str, Definition] = {
            "CURVE": "measured",
            "CURVE_SAMPLES_TABLE": Code(table.declaration),
            "CURVE_SAMPLES_SIZE": table.size,
        }
        return Binding(constants, table.inputs)

    def _view_of_light(self, output: Output, screen: ScreenTables) -> Binding:
        shares_pairs = output.is_distant and self._compiled.format().span == 2
        may_fold = output.view == "light" and output.exposure == 1 and not shares_pairs
        if may_fold and (folded := _folded_light(self._compiled, screen)) is not None:
            table = self._upload("screen_lut", folded)
            declaration = Code(table.declaration)
            return Binding(
                {"SCREEN_LUT_TABLE": declaration, "SCREEN_LUT_SIZE": table.size}, table.inputs
            )
        numbers: dict[str, Constant] = {"SCREEN_MIX": _four_channels(screen.mix)}
        if shares_pairs:
            numbers["W_GAIN"] = float(self._compiled.profile.panel.w_gain)
        if isinstance(screen.curve, PowerCurve):
            numbers["HOST_EXPONENT"] = float(screen.curve.exponent)
        return self._numbers(numbers)

    def _upload(self, name: str, values: Array) -> GpuTable:
        self._uploaded.append(GpuTable.of(self._gpu, self._tuning, name, values))
        return self._uploaded[-1]


def _inversion(inversion: str | SignTile) -> dict[str, Definition]:
    """The common schemes have a formula, which is quicker than a tile."""
    if inversion in INVERSIONS:
        return {"INVERSION": str(inversion)}
    tile = negatives(inversion)
    words = (tile << np.arange(tile.shape[1])).sum(axis=1)
    return {
        "INVERSION": "tile",
        "TILE_ROWS": tile.shape[0],
        "TILE_COLUMNS": tile.shape[1],
        "TILE_SIGNS": Code(", ".join(f"{word}u" for word in words)),
    }


def _folded_light(compiled: CompiledProfile, screen: ScreenTables) -> Array | None:
    """[channel, polarity and drive code]: each subpixel's part of the light view's packed pixel.

    None unless that part depends on nothing else. One polarity is enough without an offset.
    """
    light, drive = compiled.light, compiled.format()
    mixes = screen.mix[:3][~np.eye(3, dtype=bool)].any() or (drive.channels, drive.span) == (4, 1)
    if mixes or not light.instant or light.row_coupling:
        return None
    luminance = np.hstack(list(settled_luminance(compiled)[: 2 if light.vcom_offset else 1]))
    codes = monitor_codes(luminance[..., np.newaxis] * screen.mix[:, np.newaxis], screen)
    return packed_pixels(codes, screen.maximum.bit_length())


def _four_channels(values: Array) -> tuple[float, ...]:
    return tuple(with_channels(values, 4).astype(float).ravel().tolist())
