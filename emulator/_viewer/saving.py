"""Saves screenshots, recordings and tuned profiles, always under a name that is not yet in use."""

from contextlib import ExitStack
from pathlib import Path

from emulator._base.arrays import Array, rounded_ratio
from emulator._base.errors import InputError
from emulator._base.names import MANIFEST_SUFFIX
from emulator._files.writing import first_unused, write_file
from emulator._render.request import Output
from emulator._viewer.pane import Pane
from emulator._viewer.player import Player


def save_screenshot(pixels: Array, bits: int, folder: Path) -> Path:
    """Write (rows, columns, 3) codes of the given depth as a PNG, and return its path."""
    from emulator._captures.encoders import png_bytes

    if bits > 8:  # A screenshot is for looking at, so it fills the 16-bit range.
        pixels = rounded_ratio(pixels.astype(int) * 65535, 2**bits - 1)
    write_file(path := _unused_path(folder, "panelemu-screenshot", ".png"), png_bytes(pixels, bits))
    return path


class Recording:
    """Writes consecutive frames of one pane to a capture, just as `record` would."""

    def __init__(self, pane: Pane, player: Player, output: Output, fit: bool, folder: Path) -> None:
        from emulator._captures.capture import CaptureSpec
        from emulator._captures.storing import writing_capture

        # AVI is faster to write, but holds only 8 bits. No video holds a buffer's 32.
        suffix = {8: ".avi", 32: ".npy"}.get(output.bits(pane.compiled) or 0, ".mkv")
        self.path = _unused_path(folder, "panelemu-recording", suffix)
        self._subject = (pane.panel, player, player.resets, output)
        self._next_frame = player.frame
        renderer, stages = pane.panel.backend.renderer, tuple(sorted(pane.bypassed))
        spec = CaptureSpec(
            pane.compiled, output, player.source, renderer, player.frame, 1, fit, stages
        )
        self._stack = ExitStack()
        self.capture = self._stack.enter_context(writing_capture(self.path, spec))
        self.add(pane, player, output)

    def add(self, pane: Pane, player: Player, output: Output) -> bool:
        """Add the current frame if it is new. Return whether the recording can go on.

        It cannot once the window shows something that the manifest would not describe, such as
        another profile or a jump in the source.
        """
        if (pane.panel, player, player.resets, output) != self._subject:
            return False
        if player.frame == self._next_frame:
            try:
                pane.follow(player, output)
                self.capture.add(pane.panel.read(output, player.frame), player.picture)
            except Exception as error:
                self._stack.__exit__(type(error), error, error.__traceback__)
                raise
            self._next_frame += 1
        return player.frame == self._next_frame - 1

    def finish(self) -> None:
        self._stack.close()


def save_tuned_profile(pane: Pane, folder: Path) -> Path:
    """Write a profile that extends the pane's own with its overrides, and return its path."""
    from emulator._profile.derived import derived_text

    if pane.error:
        raise InputError("Nothing was saved: mend the error first.")
    if pane.ref.loaded:
        raise InputError("Nothing was saved: a script's own profile has no file to extend.")
    profile = pane.compiled.profile
    path = _unused_path(folder, f"{profile.name}-tuned", ".toml")
    write_file(path, derived_text(profile, pane.ref.overrides, folder))
    return path


def _unused_path(folder: Path, stem: str, suffix: str) -> Path:
    return first_unused(lambda number: folder / f"{stem}-{number:03d}{suffix}", MANIFEST_SUFFIX)
