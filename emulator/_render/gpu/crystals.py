"""The liquid crystal on the GPU: its state, and what is known of a picture held for ever."""

from typing import Any

import moderngl

from emulator._base.picture import Pictures, Size
from emulator._profile.compiled import CompiledProfile
from emulator._render.gpu.binding import Binding
from emulator._render.gpu.context import Gpu
from emulator._render.gpu.panel_programs import PanelPrograms
from emulator._render.gpu.stage_programs import StagePrograms
from emulator._render.gpu.targets import RenderTarget, TargetSlot, groups_in

_DC_SUMS_A_ROW = 16
_MAX_LOOP_ROUNDS = 1024
"""In one fragment, unless the cycle alone is longer. llvmpipe ends all its loops after 65,535."""


class Crystals:
    def __init__(
        self, gpu: Gpu, compiled: CompiledProfile, chain: StagePrograms, light: PanelPrograms
    ) -> None:
        self._gpu, self._compiled, self._chain, self._light = gpu, compiled, chain, light
        self._float_textures = compiled.format().group_pixels * compiled.format().channels // 4
        self._slots = [TargetSlot(gpu) for _ in range(8)]
        self._ping, self._pong, self._steady, self._mean, self._group_dc, self._row_dc = (
            self._slots[:6]
        )
        self._carries = self._slots[6:]
        self._pictures: Pictures = ()
        self._current: set[TargetSlot] = set()
        """Those that have been worked out for the current picture."""
        self._state: TargetSlot | None = None
        self._stepped_frame: int | None = None
        """The frame whose end `next_state` already holds."""

    @property
    def has_state(self) -> bool:
        return self._state is not None

    def load(self, pictures: Pictures) -> None:
        if self._pictures and pictures[0].size != self._pictures[0].size:
            self.release()
        if pictures[:1] != self._pictures[:1]:
            self._current.clear()
        self._pictures, self._stepped_frame = pictures, None

    def binding(self, frame: int, with_mean: bool = False) -> Binding:
        """For a pass that gives the light of this frame."""
        binding = self._light_binding()
        if with_mean:
            binding |= self._cycle_mean().binding("mean")
        if self._state:
            binding |= self._state.binding("state")
        # Last, since working the others out may replace the codes at a cut.
        return binding | self._chain.binding(len(self._compiled.pipeline), self._pictures, frame)

    def settle(self) -> None:
        self._move_to(self._steady_state())

    def rest(self, frame: int) -> None:
        self._move_to(None)
        self._draw(
            "state", self.binding(frame) | Binding({"AT_REST": True}), self._floats(self._ping)
        )
        self._move_to(self._ping)

    def step(self, frame: int) -> None:
        if self._stepped_frame != frame:
            self._draw(
                "state", self.binding(frame) | Binding({"AT_REST": False}), self.next_state(frame)
            )
        self._move_to(self._spare)

    def next_state(self, frame: int) -> RenderTarget:
        """Where the state at the end of `frame` goes. The caller fills it."""
        self._stepped_frame = frame
        return self._floats(self._spare)

    def release(self) -> None:
        for slot in self._slots:
            slot.release()
        self._current.clear()
        self._pictures = ()
        self._move_to(None)

    @property
    def _spare(self) -> TargetSlot:
        return self._pong if self._state is self._ping else self._ping

    @property
    def _groups(self) -> Size:
        width, height = self._pictures[0].size
        return groups_in(width), height

    @property
    def _held(self) -> Pictures:
        return self._pictures[:1] * len(self._pictures)

    def _move_to(self, state: TargetSlot | None) -> None:
        self._state, self._stepped_frame = state, None

    def _floats(self, slot: TargetSlot) -> RenderTarget:
        return slot.sized(self._groups, self._float_textures)

    def _light_binding(self) -> Binding:
        compiled, light = self._compiled, self._light.light()
        if "row_dc" not in compiled.light.reads:
            return light
        rows = self._row_dc.sized((1, self._groups[1]))
        if self._row_dc not in self._current:
            groups, height = self._groups
            stride = min(
                groups, max(_DC_SUMS_A_ROW, groups * compiled.cycle // _MAX_LOOP_ROUNDS + 1)
            )
            sums = self._group_dc.sized((stride, height))
            columns = {"columns": compiled.format().columns(self._pictures[0].size[0])}
            spread = Binding(inputs={"stride": stride, **columns})
            self._over_cycle("group_dc", light | spread, sums, ["earlier"])
            inputs: dict[str, Any] = {
                "group_dc": sums.textures[0],
                "cycle": compiled.cycle,
                **columns,
            }
            self._draw("row_dc", Binding({"CHANNELS": compiled.format().channels}, inputs), rows)
            self._current.add(self._row_dc)
        return light | Binding({"HAS_ROW_DC": True}, {"row_dc0": rows.textures[0]})

    def _steady_state(self) -> TargetSlot:
        if self._steady not in self._current:
            rounds, light = (
                self._compiled.light.response.settling_rounds(self._compiled.cycle),
                self._light_binding(),
            )
            other = TargetSlot(self._gpu)
            start, end = (other, self._steady) if rounds % 2 else (self._steady, other)
            last = self._chain.binding(
                len(self._compiled.pipeline), self._held, self._compiled.cycle - 1
            )
            self._draw("state", light | last | Binding({"AT_REST": True}), self._floats(start))
            for _ in range(rounds):
                binding = light | start.binding("state")
                self._over_cycle(
                    "steady", binding, self._floats(end), ["earlier_moved", "earlier_weight"]
                )
                start, end = end, start
            other.release()
            self._current.add(self._steady)
        return self._steady

    def _cycle_mean(self) -> TargetSlot:
        if self._mean not in self._current:
            binding = self._light_binding()
            if not self._compiled.light.instant:
                binding |= self._steady_state().binding("state")
            self._over_cycle(
                "mean", binding, self._floats(self._mean), ["earlier_mean", "earlier_state"]
            )
            self._current.add(self._mean)
        return self._mean

    def _over_cycle(
        self, name: str, binding: Binding, result: RenderTarget, sums: list[str]
    ) -> None:
        """See shaders/cycle.glsl. `sums` names what one frame's pass leaves for the next."""
        cycle, count, size = (
            self._compiled.cycle,
            len(self._compiled.pipeline),
            len(result.textures),
        )
        if self._chain.is_one_pass_for_all_frames():
            whole = Binding({"RESUMES": False, "FINISHES": True, "WHOLE_CYCLE": cycle})
            self._draw(name, binding | self._chain.binding(count, self._held, 0) | whole, result)
            return
        earlier: dict[str, moderngl.Texture] = {}
        for frame in range(cycle):
            finishes = frame == cycle - 1
            target = (
                result
                if finishes
                else self._carries[frame % 2].sized(result.size, size * len(sums))
            )
            step = Binding({"RESUMES": frame > 0, "FINISHES": finishes}, earlier)
            self._draw(
                name, binding | self._chain.binding_at_cut(count, self._held, frame) | step, target
            )
            earlier = {
                f"{sums[n // size]}{n % size}": each for n, each in enumerate(target.textures)
            }
        for carry in self._carries:
            carry.release()

    def _draw(self, name: str, binding: Binding, target: RenderTarget) -> None:
        self._gpu.draw(name, binding.constants, target.framebuffer, binding.inputs)
