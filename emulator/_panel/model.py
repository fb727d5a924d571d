"""The whole panel: its effects in the order in which they act, from drive codes to XYZ.

    drive ─ effects ─ voltage ─ effects ─ transfer curve ─ target ─ response ─ transmittance
          ─ effects ─ luminance ─ colour ─ XYZ

shaders/light.glsl takes the same steps.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from emulator._base.arrays import Array, with_channels
from emulator._base.coords import Coords, per_channel
from emulator._colour.curves import Curve
from emulator._panel.backlight import Backlight
from emulator._panel.colour import colour_shader, subpixel_xyz
from emulator._panel.effect import Effect, EffectContext, PanelShader, Quantity
from emulator._panel.inversion import SignTile, inversion_shader, polarity, subpixel_dc
from emulator._panel.layout import Layout
from emulator._panel.leak import Leak
from emulator._panel.maps import GainMap, PanelMap
from emulator._panel.pulses import Pulses
from emulator._panel.response import CrystalResponse
from emulator._panel.row_coupling import row_dc
from emulator._panel.section import PanelSection
from emulator._panel.transfer import panel_curves, transfer_shader, transmittance


def _effects(keys: PanelSection, channels: int) -> list[Effect | None]:
    """Every effect that needs no file, or None if it is not used. A new one needs an entry here."""
    layout = keys.layout_for(channels)
    shared = layout if layout.is_shared else None
    return [keys.coupling(), keys.vcom(), keys.leak(channels), keys.lamps(), shared]


@dataclass(frozen=True, eq=False)
class PanelModel:
    """A panel's physics. Its arrays have an entry for each of its three or four channels."""

    drive_max: Array
    inversion: str | SignTile
    layout: Layout
    curves: tuple[Curve, ...]
    response: CrystalResponse
    pulses: Pulses
    primaries: Array
    """The XYZ of each channel at full light, in cd/m², averaged over the pulses."""
    effects: tuple[Effect, ...]

    @property
    def instant(self) -> bool:
        """Whether the crystals follow at once, so that they have no state."""
        return self.response.is_instant

    @property
    def is_even(self) -> bool:
        return all(effect.IS_EVEN for effect in self.effects)

    @property
    def is_evenly_lit(self) -> bool:
        """Whether the luminance effects are the same everywhere and always.

        The views that average light can then average the transmittance, and apply them once.
        """
        return all(effect.IS_EVEN for effect in self.effects if effect.CHANGES == "luminance")

    @property
    def backlight(self) -> Backlight | None:
        """The zones of the backlight, or None if it is always fully on."""
        return next((effect for effect in self.effects if isinstance(effect, Backlight)), None)

    @property
    def maps(self) -> tuple[PanelMap, ...]:
        """The maps that make the panel uneven."""
        return tuple(effect for effect in self.effects if isinstance(effect, PanelMap))

    @cached_property
    def largest_gain(self) -> float:
        """The most that the gain map multiplies any light by. It is 1 without one."""
        return next((float(each.cells.max()) for each in self.maps if isinstance(each, GainMap)), 1)

    def up_to_crystals(self) -> "PanelModel":
        """Return the model without its luminance effects, for work on the crystals alone."""
        return replace(self, effects=tuple(e for e in self.effects if e.CHANGES != "luminance"))

    @property
    def shows_polarity(self) -> bool:
        return any(effect.shows_polarity for effect in self.effects)

    @property
    def reads(self) -> tuple[str, ...]:
        """The textures of the plan that the effects read."""
        return tuple(dict.fromkeys(name for effect in self.effects for name in effect.READS))

    @property
    def leak(self) -> Array:
        """The share of each channel's full light that passes at black."""
        return next(effect.shares for effect in self.effects if isinstance(effect, Leak))

    @property
    def black(self) -> Array:
        """The XYZ of what leaks through all the subpixels."""
        return self.leak @ self.primaries

    @property
    def white(self) -> Array:
        """The XYZ of R, G and B together at full drive."""
        return self.primaries[:3].sum(axis=0)

    def polarity(self, coords: Coords, frame: int) -> Array:
        """Each subpixel's sign in this frame. It is 0 for one that is missing."""
        return polarity(self.inversion, self.layout, coords, frame)

    def row_dc(self, drives: Iterable[Array], top: int = 0) -> Array:
        """The DC of each row as (1, rows, 1), from its drive codes in each frame of a cycle."""
        dc = subpixel_dc(drives, self.inversion, self.layout, top)
        return row_dc(dc, self.layout.present_at(Coords.of(dc, top)))

    def target(self, drive: Array, context: EffectContext) -> Array:
        """The transmittance, from 0 to 1, that each crystal heads for under these drive codes."""
        return self._target(self.effects, drive, context)

    def luminance(self, mean_transmittance: Array, context: EffectContext) -> Array:
        """Each subpixel's share of its full light."""
        return _changed(self.effects, "luminance", mean_transmittance, context)

    def xyz(self, luminance: Array) -> Array:
        """From the result of `luminance` to (3, rows, columns) in cd/m²."""
        return np.einsum("ck,c...->k...", self.primaries, luminance)

    def settled_luminance(self) -> Array:
        """The luminance once a crystal has arrived, as [polarity (+, −), channel, drive code].

        Effects that depend on the place or on the picture are left out.
        """
        effects = [effect for effect in self.effects if effect.IS_EVEN]
        codes = np.tile(np.arange(self.drive_max.max() + 1), (len(self.curves), 1, 1))
        polarities = []
        for sign in (1, -1):
            context = EffectContext(Coords.of(codes), (1, 1), partial(np.array, sign), np.zeros(()))
            target = self._target(effects, codes, context)
            polarities.append(_changed(effects, "luminance", target, context)[:, 0])
        return np.array(polarities)

    def shaders(self) -> list[PanelShader]:
        """The shaders of all its parts. A later one may call an earlier one's functions."""
        return [
            inversion_shader(self.inversion, self.layout),
            transfer_shader(self.curves, int(self.drive_max.max())),
            self.response.shader(),
            colour_shader(self.primaries),
            *(effect.shader() for effect in self.effects),
        ]

    def _target(self, effects: Iterable[Effect], drive: Array, context: EffectContext) -> Array:
        voltage = _changed(effects, "drive", drive, context) / per_channel(self.drive_max)
        return transmittance(self.curves, _changed(effects, "voltage", voltage, context))


def panel_model(
    keys: PanelSection, curve: Array | None, channels: int, maps: Iterable[PanelMap] = ()
) -> PanelModel:
    """`curve` and `maps` have the content of the panel's files."""
    return PanelModel(
        drive_max=2 ** with_channels(np.array(keys.depths), channels) - 1,
        inversion=keys.inversion,
        layout=keys.layout_for(channels),
        curves=panel_curves(keys.gamma, curve)[:channels],
        response=CrystalResponse.of(keys, keys.refresh_hz, keys.pulses),
        pulses=keys.pulses,
        primaries=subpixel_xyz(keys, keys.mean_white_nits, keys.w_gain)[:channels],
        effects=(*filter(None, _effects(keys, channels)), *maps),
    )


def _changed(
    effects: Iterable[Effect], quantity: Quantity, values: Array, context: EffectContext
) -> Array:
    for effect in effects:
        if quantity == effect.CHANGES:
            values = effect.apply(values, context)
    return values
