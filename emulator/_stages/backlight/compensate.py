"""compensate: raises the codes, so that a dimmed backlight still gives the light they ask for.

The light has to be divided by the estimate of the backlight. That is done as a sum of logarithms,
which count 4096ths of an octave, so that any transfer curve needs only small tables.
"""

from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array, rounded
from emulator._base.coords import look_up
from emulator._stages.backlight.code_light import CodeLight
from emulator._stages.backlight.estimator import Estimating
from emulator._stages.codes import from_planes, planes
from emulator._stages.lut import CurveKey
from emulator._stages.shader import StageShader
from emulator._stages.stage import FrameContext, Stage, StageContext, StageSection

_OCTAVE = 4096
_KNOT_BITS = 7
"""The table from a logarithm back to a code has a knot at every 2^7, which is 32 to an octave."""
_KNOTS = 1024
_FULL_LOG = (_KNOTS - 1) << _KNOT_BITS
"""The logarithm of full light. That of a code which is almost 32 octaves darker is 0."""
_CODE_FRACTION_BITS = 8
_MANTISSA_BITS = 10


class CompensateSection(StageSection):
    TYPE = "compensate"
    SINCE_FORMAT = 3

    curve: CurveKey = None

    def build(self, context: StageContext) -> Stage:
        asked, leak = CodeLight.at(context, self.curve, context.name), context.panel.leak
        floors = np.zeros(4) if asked.includes_leak else np.minimum(leak / (1 - leak), 1)
        channels, codes = range(context.input.channels), np.arange(context.input.maximum + 1)
        mantissas = 1 + np.arange(1 << _MANTISSA_BITS) / (1 << _MANTISSA_BITS)
        tables = {
            "to_log": np.array([_logs(asked.light(codes, n), floors[n]) for n in channels]),
            "to_code": np.array([_knots(asked, n, floors[n]) for n in channels]),
            "mantissa_log": rounded(_OCTAVE * np.log2(mantissas)),
        }
        return Compensate.of(context, tables)


@dataclass(frozen=True, eq=False)
class Compensate(Estimating):
    def apply(self, codes: Array, context: FrameContext) -> Array:
        gain, channels = self._gain(self.estimate(codes, context)), planes(codes)
        logs = look_up(self.arrays["to_log"], channels)
        raised = np.clip(logs + gain, 0, _FULL_LOG)
        knot = np.minimum(raised >> _KNOT_BITS, _KNOTS - 2)
        low, high = (look_up(self.arrays["to_code"], knot + side) for side in (0, 1))
        exact = low + ((high - low) * (raised - (knot << _KNOT_BITS)) >> _KNOT_BITS)
        result = (exact + (1 << _CODE_FRACTION_BITS - 1)) >> _CODE_FRACTION_BITS
        return from_planes(
            np.where((gain > 0) & (logs >= 0), np.maximum(result, channels), channels)
        )

    def shader(self) -> StageShader | None:
        if self.estimator is None:
            return self.neutral().shader()
        names = ("to_log", "to_code", "mantissa_log")
        tables = {name: np.atleast_2d(self.arrays[name]) for name in names}
        return StageShader("compensate.glsl", self.estimator.constants(), tables)

    def _gain(self, estimate: Array) -> Array:
        """Return the logarithm of 65536 / (estimate + 1), from its highest bit and the ten next."""
        highest = np.frexp(estimate + 1)[1] - 1
        mantissa = ((estimate + 1) << _MANTISSA_BITS >> highest) - (1 << _MANTISSA_BITS)
        return _OCTAVE * (16 - highest) - self.arrays["mantissa_log"][mantissa]


def _logs(light: Array, floor: float) -> Array:
    """Return the logarithm of each code's light, or -1 for a code that is to be left alone.

    The light includes the `floor` that leaks at black, because that is dimmed too. But below the
    floor it counts only as far as the code's own light goes. Otherwise black would be raised to
    the grey that it has under a full backlight, and dimming would gain no contrast.
    """
    shares = np.maximum((light + np.minimum(light, floor)) / (1 + floor), 1e-30)
    return np.maximum(_FULL_LOG + rounded(_OCTAVE * np.log2(shares)), -1)


def _knots(asked: CodeLight, channel: int, floor: float) -> Array:
    """Return the inverse of `_logs` at the knots, in 256ths of a code."""
    logs = np.arange(_KNOTS) << _KNOT_BITS
    total = (1 + floor) * 2 ** ((logs - _FULL_LOG) / _OCTAVE)
    light = np.maximum(total / 2, total - floor)
    return rounded(asked.codes(light, channel) * (1 << _CODE_FRACTION_BITS))
