"""The tuning panel: a slider, a menu or a line of text for every key of side A."""

import math
import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from slimgui import imgui

from emulator._base.errors import InputError
from emulator._profile.compiled import CompiledProfile
from emulator._profile.document import parse_settings
from emulator._render.gpu.present import Rect
from emulator._viewer.overlay.command_line import value_text
from emulator._viewer.overlay.ink import ACCENT, AMBER, DIM, WHITE, printable, write
from emulator._viewer.overlay.knobs import Form, Knob, Slider, knobs
from emulator._viewer.overlay.ranges import narrowed
from emulator._viewer.pane import Pane
from emulator._viewer.platform.events import Button, Event, Key, Move, Scroll
from emulator._viewer.state.camera import Point
from emulator._viewer.state.interaction import OverlayPart, OverlayState, WindowRequest
from emulator._viewer.state.sides import Sides

_LABEL_EMS, _RESET_EMS = 8, 2
_EXAMPLES = {"panel.layout": "RG BG / BG RG, or none"}
_EDITING_KEYS = {
    "Left": imgui.Key.KEY_LEFT_ARROW,
    "Right": imgui.Key.KEY_RIGHT_ARROW,
    "Home": imgui.Key.KEY_HOME,
    "End": imgui.Key.KEY_END,
    "Backspace": imgui.Key.KEY_BACKSPACE,
    "Delete": imgui.Key.KEY_DELETE,
    "Enter": imgui.Key.KEY_ENTER,
    "Esc": imgui.Key.KEY_ESCAPE,
}
_WINDOW = imgui.WindowFlags.NO_SAVED_SETTINGS | imgui.WindowFlags.NO_COLLAPSE
_FIXED = imgui.WindowFlags.NO_MOVE | imgui.WindowFlags.NO_RESIZE


@dataclass
class _Range:
    """A slider's range. It is kept from frame to frame, so that it does not move under the hand."""

    widest: Slider
    is_logarithmic: bool
    valid: Slider
    """The part of `widest` that the other keys allow."""
    is_checked: bool = False
    """Whether `valid` was found for the profile as it is now."""


class TuningPanel:
    def __init__(self, sides: Sides, overlay: OverlayState, requests: set[WindowRequest]) -> None:
        self._sides, self._overlay, self._requests = sides, overlay, requests
        self._compiled: CompiledProfile | None = None
        self._knobs: dict[str, list[Knob]] = {}
        self._profile_name = ""
        self._sliders: dict[tuple[str, str, tuple[int, ...]], _Range] = {}
        self._may_check = False
        """Whether a range may still be checked in this frame. One a frame keeps it quick."""
        self._awaiting_text: dict[str, Form] = {}
        """The keys for which the user has chosen a typed form, but has not typed a value yet."""
        self._area, self._has_menu = (0.0, 0.0, 0.0, 0.0), False
        self._change: tuple[str, Any] | None = None
        """The key and value that the user set in this frame."""
        self._em = 16.0

    def takes(self, event: Event, pointer: Point) -> bool:
        """Pass an event to ImGui. Return True if the controls must not get it too."""
        io, (left, top, right, bottom), (x, y) = imgui.get_io(), self._area, pointer
        is_over = self._has_menu or (left <= x < right and top <= y < bottom)
        match event:
            case Move(point):
                io.add_mouse_pos_event(*point)
            case Button(pressed, with_control):
                io.add_mouse_pos_event(x, y)
                io.add_key_event(imgui.Key.MOD_CTRL, pressed and with_control)
                io.add_mouse_button_event(0, pressed)
                return pressed and is_over
            case Scroll(amount) if is_over:
                io.add_mouse_wheel_event(0, amount)
                return True
            case Key(name) if io.want_text_input:
                if name in _EDITING_KEYS:
                    io.add_key_event(_EDITING_KEYS[name], True)
                    io.add_key_event(_EDITING_KEYS[name], False)
                elif len(name) == 1:
                    io.add_input_character(ord(name))
                return True
        return False

    def draw(self, area: Rect, em: float, is_docked: bool) -> None:
        """Fill `area`. Unless the panel is docked there, the user can move it away."""
        pane, self._em, self._change = self._sides.a, em, None
        self._update_knobs(pane.compiled, pane.ref.name)
        self._may_check = not (pane.error or imgui.is_any_item_active())
        when = imgui.Cond.ALWAYS if is_docked else imgui.Cond.APPEARING
        imgui.set_next_window_pos((area.left, area.top), when)
        imgui.set_next_window_size(area.size, when)
        title = printable(pane.compiled.profile.name).replace("#", "# ")
        _, stays_open = imgui.begin(
            f"Tune {title}###tuning", True, _WINDOW | _FIXED if is_docked else _WINDOW
        )
        if not stays_open:
            self._overlay.toggle_part(OverlayPart.TUNING)
        (x, y), (width, height) = imgui.get_window_pos(), imgui.get_window_size()
        self._area = x, y, x + width, y + height
        if imgui.button("Save as a profile"):
            self._requests.add(WindowRequest.SAVE_PROFILE)
        imgui.same_line()
        write("Ctrl-click a slider to type", DIM)
        imgui.begin_child("keys")
        for section, own in self._knobs.items():
            if imgui.collapsing_header(section, flags=imgui.TreeNodeFlags.DEFAULT_OPEN)[0]:
                for knob in own:
                    self._row(knob, section, pane)
        self._overrides_without_rows(pane)
        imgui.end_child()
        self._has_menu = imgui.is_popup_open("", imgui.PopupFlags.ANY_POPUP)
        imgui.end()

    def apply_changes(self) -> None:
        """Carry out what the user did in this frame. Call this after the whole overlay is drawn.

        It may replace side A's panel, and the new one has no picture for the probe to read yet.
        """
        self._sides.prepare_for_tuning()
        if self._change:
            self._awaiting_text.pop(self._change[0], None)
            self._sides.tune(*self._change)

    def _update_knobs(self, compiled: CompiledProfile, profile_name: str) -> None:
        if profile_name != self._profile_name:
            self._profile_name, self._sliders, self._awaiting_text = profile_name, {}, {}
        if compiled is not self._compiled:
            self._compiled, self._knobs = compiled, knobs(compiled)
            for each in self._sliders.values():
                each.is_checked = False

    def _row(self, knob: Knob, section: str, pane: Pane) -> None:
        em = self._em
        is_overridden = knob.key in pane.ref.overrides
        if is_overridden and pane.error:  # Show the refused value, not the one that still runs.
            knob = replace(knob, value=pane.ref.overrides[knob.key])
        imgui.push_id(knob.key)
        imgui.align_text_to_frame_padding()
        label = knob.key.removeprefix(f"{section}.").removeprefix("params.")
        write(label, AMBER if is_overridden else WHITE)
        imgui.set_item_tooltip(f"{knob.key}: {knob.description}" if knob.description else knob.key)
        imgui.same_line(max(_LABEL_EMS * em, imgui.calc_text_size(label)[0] + em / 2))
        imgui.begin_group()
        width = imgui.get_content_region_avail()[0] - _RESET_EMS * em
        form = self._awaiting_text.get(knob.key) or knob.form
        if len(knob.forms) == 1 and knob.forms[0].kind in ("text", "toml"):
            form = knob.forms[0]
        elif len(knob.forms) > 1 or form is None:
            self._menu(knob, form, width)
        if form and form.kind != "word":
            self._editor(knob, form, width)
        imgui.end_group()
        if is_overridden:
            self._reset_button(knob.key)
        imgui.pop_id()

    def _overrides_without_rows(self, pane: Pane) -> None:
        """List the overrides that no knob shows, such as the removal of a stage."""
        keys = {knob.key for own in self._knobs.values() for knob in own}
        for key in [key for key in pane.ref.overrides if key not in keys]:
            imgui.push_id(printable(key))
            write(f"{key}={value_text(pane.ref.overrides[key])}", AMBER)
            self._reset_button(key)
            imgui.pop_id()

    def _reset_button(self, key: str) -> None:
        imgui.same_line()
        imgui.push_style_color(imgui.Col.TEXT, ACCENT)
        if imgui.button("↺"):
            self._change = key, None
        imgui.pop_style_color()
        imgui.set_item_tooltip("Back to the profile's own")

    def _menu(self, knob: Knob, current: Form | None, width: float) -> None:
        imgui.set_next_item_width(width)
        shown = current.label if current else "not set" if knob.value is None else "?"
        if imgui.begin_combo("##form", shown, imgui.ComboFlags.HEIGHT_LARGEST):
            for form in knob.forms:
                if imgui.selectable(form.label, form == current)[0] and form != current:
                    if (value := form.starting_from(knob.value)) is None:
                        self._awaiting_text[knob.key] = form
                    else:
                        self._change = knob.key, value
            imgui.end_combo()

    def _editor(self, knob: Knob, form: Form, width: float) -> None:
        if form.kind == "numbers":
            self._numbers(knob, form, width)
        elif form.kind == "flag":
            changed, value = imgui.checkbox("##flag", knob.value)
            if changed:
                self._change = knob.key, value
        else:
            self._text(knob, form, width)

    def _numbers(self, knob: Knob, form: Form, width: float) -> None:
        values = np.array(knob.value, object)
        across, gap = values.shape[-1] if values.ndim else 1, 0.2 * self._em
        for index in np.ndindex(values.shape):
            if index and index[-1]:
                imgui.same_line(0, gap)
            imgui.set_next_item_width((width + gap) / across - gap)
            value = values.item(index)
            found = self._range(knob, form, index, value)
            if (moved := _slide(f"##{index}", value, found)) != value:
                values[index] = moved
                self._change = knob.key, values.tolist()
            if found.valid.reason and imgui.begin_item_tooltip():
                imgui.push_text_wrap_pos(24 * self._em)
                write(found.valid.reason)
                write("Ctrl-click to type a value beyond that, and then change the other key.", DIM)
                imgui.pop_text_wrap_pos()
                imgui.end_tooltip()

    def _range(self, knob: Knob, form: Form, index: tuple[int, ...], value: float) -> _Range:
        """Return a slider's range. It is made anew once it no longer suits the value."""
        key, fresh = (knob.key, form.label, index), form.slider(index, value)
        old = self._sliders.get(key)
        if (
            old is None
            or (old.widest.is_whole, old.widest.step) != (fresh.is_whole, fresh.step)
            or (
                self._may_check
                and not old.widest.low <= value <= old.widest.high
                and fresh != old.widest
            )
        ):
            is_wide = fresh.high - fresh.low >= 100 or (fresh.low < 0 and "ge" in form.schema)
            self._sliders[key] = _Range(fresh, is_wide, fresh)
        found = self._sliders[key]
        if self._may_check and not found.is_checked:
            found.valid = narrowed(found.widest, self._sides.a.compiled.profile, knob, index)
            found.is_checked, self._may_check = True, False
        return found

    def _text(self, knob: Knob, form: Form, width: float) -> None:
        text = _as_typed(knob.value) if form == knob.form or len(knob.forms) == 1 else ""
        imgui.set_next_item_width(width)
        flags = imgui.InputTextFlags.ENTER_RETURNS_TRUE | imgui.InputTextFlags.AUTO_SELECT_ALL
        hint = f"{_EXAMPLES.get(knob.key, form.label)}, then Enter"
        entered, typed = imgui.input_text_with_hint("##text", hint, printable(text), flags)
        if entered and typed != text:
            self._change = knob.key, _parsed(knob.key, typed)


def _as_typed(value: Any) -> str:
    if isinstance(value, str):
        return value.removeprefix(f"{Path.cwd()}{os.sep}")
    if _is_words(value):
        return ", ".join(value)
    is_layout = isinstance(value, list) and all(map(_is_words, value))
    if is_layout and len(value[0]) > 1:  # A single column is clear only in brackets.
        return " / ".join(" ".join(row) for row in value)
    return "" if value is None else value_text(value)


def _is_words(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(each, str) for each in value)


def _parsed(key: str, text: str) -> Any:
    """Read typed text as `--set` would. Empty text gives None, which resets the key."""
    try:
        return parse_settings([f"{key}={text}"], "")[key]
    except InputError:
        return None


def _slide(label: str, value: float, found: _Range) -> float:
    """Draw one slider, and return its value after any move."""
    slider, widest = found.valid, found.widest
    flags = imgui.SliderFlags.LOGARITHMIC if found.is_logarithmic else imgui.SliderFlags.NONE
    if slider.is_whole:
        low, high, now = (
            int(np.clip(v, -(2**30), 2**30 - 1)) for v in (slider.low, slider.high, value)
        )
        changed, whole = imgui.slider_int(label, now, low, high, flags=flags)
        return whole if changed else value
    if slider.step:
        changed, moved = imgui.slider_float(label, value, slider.low, slider.high, "%.6g", flags)
        return _nearest_multiple(moved, slider.step) if changed else value
    # A logarithmic slider reaches as close to zero as it has decimals.
    decimals = max(0, min(4, 5 - math.ceil(math.log10(widest.high))))
    form = "%.4g" if widest.low > 0.01 or widest.high > 1e4 else f"%.{decimals}f"
    changed, moved = imgui.slider_float(label, value, slider.low, slider.high, form, flags)
    return float(f"{moved:.6g}") if changed else value


def _nearest_multiple(value: float, step: float) -> float:
    return float(f"{max(1, round(value / step)) * step:.9g}") if math.isfinite(value) else step
