"""The profiles in the window, side A and perhaps side B, and the changes that a user can make."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from emulator._base import limits
from emulator._base.errors import InputError
from emulator._base.names import VERSUS_MODES, VersusMode
from emulator._base.picture import Picture, Size
from emulator._profile.compiled import CompiledProfile
from emulator._profile.load import bundled_names, read_profile
from emulator._render.gpu.context import Gpu
from emulator._render.request import Output
from emulator._sources.signal import mismatches
from emulator._sources.source import Source
from emulator._stages.frc.stage import Frc, fitting_patterns
from emulator._stages.pipeline import Pipeline
from emulator._stages.registry import CLASSIC_ORDER
from emulator._viewer.follower import FeedbackFollower
from emulator._viewer.pane import Pane, ProfileRef
from emulator._viewer.player import Player
from emulator._viewer.settings import Settings, has_backlight
from emulator._viewer.state.interaction import Notices, neighbour
from emulator._viewer.state.picking import Picking

CLASSIC_KEYS = dict(zip("12345", CLASSIC_ORDER, strict=True))
"""The type of stage that each of these keys bypasses. It acts on the last stage of that type."""
OTHER_KEYS = "6789"
"""These keys bypass the remaining stages, in the pipeline's order."""


class Sides:
    def __init__(
        self,
        gpu: Gpu,
        settings: Settings,
        compiled: tuple[CompiledProfile, CompiledProfile | None],
        notices: Notices,
        picture: Callable[[], Picture],
    ) -> None:
        """`compiled` holds the settings' two profiles, and `picture` gives the picture on show."""
        self._gpu, self._notices, self._picture = gpu, notices, picture
        self._allow_python, self._versus = settings.allow_python, settings.versus
        self.a = Pane(gpu, settings.profile, compiled[0])
        self.b = (
            Pane(gpu, settings.versus, compiled[1]) if settings.versus and compiled[1] else None
        )
        self.versus_mode = settings.versus_mode
        self.picking = Picking(settings.heat_map, lambda: self.a.compiled.pipeline, notices)
        self._refs: list[ProfileRef] = []
        """The profiles that the user can step through."""
        self._tuned: list[ProfileRef] = []
        """The entries of that list that tuning added. Further tuning replaces them."""
        own = [] if settings.is_tour else [settings.profile]
        self._remember(*own, *map(ProfileRef, bundled_names()), *filter(None, [settings.versus]))

    @property
    def panes(self) -> list[Pane]:
        return [self.a, self.b] if self.b else [self.a]

    @property
    def mode_shown(self) -> VersusMode | None:
        """How the two sides share the window. It is None while there is no side B."""
        return self.versus_mode if self.b else None

    @property
    def shows_difference(self) -> bool:
        return self.mode_shown == "difference"

    @property
    def has_backlight(self) -> bool:
        return has_backlight(*(pane.compiled for pane in self.panes))

    @property
    def feedbacks(self) -> list[FeedbackFollower]:
        """The state of each side that has feedback."""
        return [pane.feedback for pane in self.panes if pane.feedback]

    def follow(self, player: Player, output: Output) -> None:
        """Bring both sides to the player's frame.

        If one side's feedback has started again, so does the other's. Otherwise two equal profiles
        would differ, and in a sigma-delta dither they would do so for ever.
        """
        for pane in self.panes:
            try:
                pane.follow(player, output)
            except InputError as error:
                pane.fall_back(error, player.picture)
                pane.follow(player, output)
        if len({each.memory.age for each in self.feedbacks}) > 1:
            for each in self.feedbacks:
                each.restart()
            for pane in self.panes:
                pane.follow(player, output)
        self._limit_steps_back(player)

    def mismatches(self, source: Source) -> list[str]:
        """Say if the source is HDR and a side is not, or the other way round."""
        takes_pq = [pane.compiled.takes_pq for pane in self.panes]
        return mismatches(source.name, source.signal, takes_pq)

    def check_buffers_fit(self, source: Size) -> None:
        for pane in self.panes:
            pane.compiled.pipeline.check_buffers_fit(source)

    def show(self, a: ProfileRef, b: ProfileRef | None, mode: VersusMode) -> None:
        self._show_a(self._load_pane(a))
        self._show_b(self._load_pane(b) if b else None)
        self._versus, self.versus_mode = b, mode
        self._remember(*(ProfileRef(each.name) for each in (a, b) if each))

    def open(self, path: str) -> None:
        """Show a profile file on side A, and add it to those that the user can step through."""
        self._show_a(self._load_pane(ref := ProfileRef(path)))
        self._remember(ref)

    def reload(self) -> None:
        for pane in self.panes:
            if pane.reload(self._picture(), self._allow_python):
                self._notices.say(f"Reloaded {pane.compiled.profile.name}")
            self._notices.warn_once(pane.error)

    def prepare_for_tuning(self) -> None:
        """Side B is prepared too, since a slider can change the scale that the sides share."""
        for pane in self.panes:
            pane.prepare_for_tuning(self._picture())

    def tune(self, key: str, value: Any) -> None:
        """Set a key of side A's profile, or reset it if `value` is None.

        While the keys do not fit one another, the last good profile keeps running.
        """
        overrides = _with_override(self.a.compiled, self.a.ref.overrides, key, value)
        if key in ("panel.refresh_hz", "panel.pwm_hz"):
            overrides = _with_whole_pulses(self.a, overrides, key, self._allow_python)
        if self.a.ref in self._tuned:
            self._tuned.remove(self.a.ref)
            self._refs.remove(self.a.ref)
        self.a.override(overrides, self._picture(), self._allow_python)
        if (ref := self.a.ref) not in self._refs:  # The user can step away and come back to it.
            self._refs.insert([each.name for each in self._refs].index(ref.name) + 1, ref)
            self._tuned.append(ref)

    def next_profile(self, direction: int) -> None:
        self._show_a(self._neighbour_of(self.a, direction))

    def next_versus(self, direction: int) -> None:
        self._show_b(self._neighbour_of(self.b or self.a, direction))

    def toggle_b(self) -> None:
        self._show_b(None if self.b else self._load_pane(self._versus or self.a.ref))

    def next_versus_mode(self) -> None:
        if self.b is None:
            self.toggle_b()
        self.versus_mode = neighbour(VERSUS_MODES, self.versus_mode)

    def next_frc_pattern(self, direction: int) -> None:
        ref, stage = self.a.ref, self.a.compiled.pipeline.last_of_type("frc")
        if not isinstance(stage, Frc):
            raise InputError("This profile has no FRC stage.")
        pattern = neighbour(fitting_patterns(stage.context), stage.label, direction)
        overrides = _with_override(self.a.compiled, ref.overrides, f"{stage.name}.pattern", pattern)
        self._show_a(self._load_pane(replace(ref, overrides=overrides, set_by="the key d")))

    def toggle_bypass(self, key: str) -> None:
        """Bypass or restore the stage of side A that a number key stands for."""
        if (name := bypass_keys(self.a.compiled.pipeline).get(key)) is None:
            missing = (
                f"{CLASSIC_KEYS[key]} stage" if key in CLASSIC_KEYS else f"stage for key {key}"
            )
            raise InputError(f"This profile has no {missing}.")
        self.a.toggle_bypass(name, self._picture())

    def toggle_picked_bypass(self) -> None:
        self.a.toggle_bypass(self.picking.stage, self._picture())

    def close(self) -> None:
        for pane in self.panes:
            pane.close()

    def _limit_steps_back(self, player: Player) -> None:
        """Keep as many earlier frames as fit the limit, which the sides and the pictures share."""
        steps, feedbacks = 0, self.feedbacks
        if feedbacks:
            needed = sum(each.bytes_a_frame for each in feedbacks)
            needed += 0 if player.source.is_still else player.picture.pixels.nbytes
            steps = min(limits.STEPS_BACK, limits.STEPS_BACK_BYTES // max(needed, 1))
        player.steps_back = steps
        for each in feedbacks:
            each.panel.steps_back = steps

    def _remember(self, *refs: ProfileRef) -> None:
        for ref in refs:
            if ref not in self._refs:
                self._refs.append(ref)

    def _load_pane(self, ref: ProfileRef) -> Pane:
        pane = Pane(self._gpu, ref, ref.load(self._allow_python))
        pane.trial_run(self._picture())
        return pane

    def _neighbour_of(self, pane: Pane, direction: int) -> Pane:
        """Load the next or previous profile. A broken one is reported and skipped, but kept."""
        same_name = [ref for ref in self._refs if ref.name == pane.ref.name]
        ref = pane.ref if pane.ref in same_name else same_name[0]
        for _ in self._refs[1:]:
            try:
                return self._load_pane(ref := neighbour(self._refs, ref, direction))
            except InputError as error:
                self._notices.say(str(error), is_warning=True)
        raise InputError("No other profile can be loaded.")

    def _show_a(self, pane: Pane) -> None:
        self.a.close()
        self.a = pane

    def _show_b(self, pane: Pane | None) -> None:
        if self.b:
            self.b.close()
        self.b = pane


def bypass_keys(pipeline: Pipeline) -> dict[str, str]:
    """Map each number key to the name of the stage that it bypasses."""
    last = {key: pipeline.last_of_type(type_name) for key, type_name in CLASSIC_KEYS.items()}
    keys = {key: stage.name for key, stage in last.items() if stage}
    others = [name for name in pipeline.names if name not in keys.values()]
    return keys | dict(zip(OTHER_KEYS, others, strict=False))


def _with_override(
    compiled: CompiledProfile, overrides: Mapping[str, Any], key: str, value: Any
) -> dict[str, Any]:
    """Return the overrides with one key set, or removed if `value` is None.

    Some keys of a section exclude one another. Setting one of them removes the others.
    """
    name, _, own = key.partition(".")
    rivals = getattr(getattr(compiled.profile, name, None), "RIVALS", ())
    gone = {f"{name}.{each}" for each in rivals} if own in rivals and value is not None else {key}
    kept = {each: overrides[each] for each in overrides if each not in gone}
    if key == "pipeline" and value is not None:  # A removed stage loses its overrides.
        left = set(compiled.pipeline.names).difference(re.findall(r"\w+", str(value).lower()))
        kept = {each: kept[each] for each in kept if each.partition(".")[0] not in left}
    return kept if value is None else kept | {key: value}


def _with_whole_pulses(
    pane: Pane, overrides: dict[str, Any], key: str, allow_python: bool
) -> dict[str, Any]:
    """Keep panel.pwm_hz a multiple of the refresh rate, after `key` has been set or reset.

    A new refresh rate keeps the number of pulses in a frame. Resetting pwm_hz brings back the
    profile's own number.
    """
    if key == "panel.pwm_hz" and key in overrides:
        return overrides
    others = {each: overrides[each] for each in overrides if each != "panel.pwm_hz"}
    try:
        own = read_profile(pane.ref.loaded or pane.ref.name, {}, allow_python).panel
    except InputError:
        return overrides  # Loading the profile will report this.
    refresh = others.get("panel.refresh_hz", own.refresh_hz)
    counted = own if key == "panel.pwm_hz" else pane.compiled.profile.panel
    if counted.pwm_hz is None or not isinstance(refresh, int | float):
        return overrides
    pwm_hz = float(f"{round(counted.pwm_hz / counted.refresh_hz) * refresh:.9g}")
    return (
        others if math.isclose(pwm_hz, own.pwm_hz or refresh) else others | {"panel.pwm_hz": pwm_hz}
    )
