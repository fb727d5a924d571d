"""The public `Emulator`, and loading a profile for it."""

import weakref
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from emulator._api.arguments import checked_count, checked_picture
from emulator._base.arrays import Array
from emulator._base.errors import InputError, warn
from emulator._base.fields import as_word
from emulator._base.names import DEFAULT_GAIN, DEFAULT_PROFILE, BackendName, Subpixels, View
from emulator._base.option_values import flag_from, speed_from, stage_from
from emulator._base.picture import Picture
from emulator._commands.profiles import checked_profile, compiled_of, host_from
from emulator._profile.compiled import load_compiled
from emulator._profile.document import keys_from
from emulator._profile.load import AnyProfile
from emulator._profile.schema import Profile
from emulator._render.cautions import clipping
from emulator._render.panels import open_panel
from emulator._render.request import Output
from emulator._render.timeline import Backend, Panel


def load_profile(
    name: AnyProfile, overrides: Mapping[str, Any] | None = None, *, allow_python: bool = False
) -> Profile:
    """Read and check a bundled profile, a TOML file or a dictionary, and the files that it names.

    In a dictionary, an array can stand for a table's file, and a function for a stage's `python`.
    `overrides` sets single keys: `{"panel.gamma": 2.4, "matrix": None}`.
    `allow_python` lets the Python files of its stages run, which you should trust.
    Raises `InputError` with the file, the key and what would be right.
    """
    keys = keys_from(overrides, "overrides")
    return load_compiled(
        checked_profile(name), keys, flag_from(allow_python, "allow_python")
    ).profile


class Emulator:
    """One panel on one back end: "gpu" for the shaders, "cpu" for the numpy reference.

    `host` describes the monitor for the `screen` stage, with keys such as `{"nits": 300}`.
    If light can clip on that monitor, the first such frame gives an `EmulatorWarning`.
    Raises `GraphicsError` if "gpu" finds no OpenGL; it never falls back to the CPU.
    """

    def __init__(
        self,
        profile: AnyProfile = DEFAULT_PROFILE,
        backend: BackendName = "gpu",
        *,
        host: Mapping[str, Any] | None = None,
    ) -> None:
        self._compiled = compiled_of(profile)
        self._host = host_from(host)
        self._backend = backend
        self._panel = open_panel(self._compiled, backend)
        self._closed = False
        self._still: Picture | None = None
        """The picture that the panel shows, if the pipeline has feedback."""
        self._warned: set[str] = set()
        weakref.finalize(self, self._panel.backend.abandon)

    @property
    def profile(self) -> Profile:
        return self._compiled.profile

    @property
    def renderer(self) -> str:
        """The name of the OpenGL renderer, or of the reference."""
        return self._panel.backend.renderer

    @property
    def cycle(self) -> int:
        """The number of frames after which the stages' periods and the polarity all repeat.

        A still then repeats too, unless the pipeline has feedback.
        """
        return self._compiled.cycle

    @property
    def settling_frames(self) -> int:
        """S, the frames that a pipeline with feedback takes to settle. It is 0 without feedback."""
        return self._compiled.settling_frames

    def render(
        self,
        image: ArrayLike,
        frame: int = 0,
        stage: str = "screen",
        *,
        view: View = "light",
        gain: float = DEFAULT_GAIN,
        subpixels: Subpixels = "auto",
    ) -> Array:
        """One frame of a still, as (height, width, channels).

        `image` is (height, width, 3) and holds codes of the profile's `input.bits` as they are.
        The result is uint16 codes for `input`, a stage's name and `drive`, float32 XYZ in cd/m²
        for `light`, and uint8 RGB for `screen`, where `view` and `subpixels` apply. A stage that
        writes a buffer gives its cells, as int32 of (rows, columns, 4). The stage `light` with the
        view `backlight` gives the backlight from 0 to 1, in three equal channels.

        With feedback, the image is played from frame 0 up to `frame`. If the last call had an
        equal image and no later frame, it goes on from there.
        """
        output = self._output(stage, view, gain, subpixels, None)
        panel, picture = self._open(), checked_picture(image, self._compiled.input_bits)
        if self._still is None or not np.array_equal(self._still.pixels, picture.pixels):
            self._still = None  # Showing the picture may fail.
            panel.show_still(picture)
            self._still = picture if panel.HAS_FEEDBACK else None
        self._warn_of_clipping(panel, output)
        return panel.read(output, checked_count(frame, "frame", 0))

    def play(
        self,
        images: Iterable[ArrayLike],
        stage: str = "screen",
        *,
        view: View = "light",
        gain: float = DEFAULT_GAIN,
        subpixels: Subpixels = "auto",
        speed: tuple[float, float] | None = None,
    ) -> Iterator[Array]:
        """One frame for each image, from frame 0, with the response and buffers carried along.

        `speed` is that of the eye in the `pursuit` view: pixels a frame, to the right and down.
        """
        output = self._output(stage, view, gain, subpixels, speed)
        self._compiled.stage_index(output.stage)  # An unknown stage is refused now, not at a frame.
        self._open()
        if isinstance(images, np.ndarray) and images.ndim != 4:
            raise InputError(
                f"images has the shape {images.shape}, not (frames, height, width, 3)."
            )
        return self._play(images, output)

    def close(self) -> None:
        """Release the GPU's memory. Leaving a `with` block does the same."""
        self._panel.close()
        self._closed, self._still = True, None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _output(
        self, stage: str, view: View, gain: float, subpixels: Subpixels, speed: Any
    ) -> Output:
        """Names may be spelled in any way that `record` accepts, such as "DRIVE"."""
        return Output(
            stage_from(stage),
            as_word(view),
            self._host,
            gain,
            subpixels=as_word(subpixels),
            speed=speed_from(speed),
        )

    def _warn_of_clipping(self, panel: Panel[Backend], output: Output) -> None:
        for note in clipping(panel.backend.screen_tables(output)) if output.shows_light else ():
            if note not in self._warned:
                self._warned.add(note)
                warn(note)

    def _open(self) -> Panel[Backend]:
        if self._closed:
            raise InputError("this Emulator is closed; make a new one.")
        return self._panel

    def _play(self, images: Iterable[ArrayLike], output: Output) -> Iterator[Array]:
        panel = open_panel(self._compiled, self._backend)  # Its own: `render` may run in between.
        try:
            for frame, image in enumerate(images):
                panel.show_from(checked_picture(image, self._compiled.input_bits), frame)
                self._warn_of_clipping(panel, output)
                yield panel.read(output, frame)
            panel.close()
        finally:  # The garbage collector may be what ends this.
            panel.backend.abandon()
