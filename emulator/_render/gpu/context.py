"""An OpenGL context, its compiled passes, and its textures."""

import ctypes
import math
import os
import re
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache, cached_property
from itertools import count
from typing import Any, Literal, NamedTuple, cast, get_args

import moderngl

from emulator._base.arrays import Array
from emulator._base.errors import GraphicsError, InputError
from emulator._base.picture import Size
from emulator._render.gpu.glsl import GENERATED_LINES, Definition, shader_source

Loader = Callable[[str], int]
"""A loader takes the name of a GL function, and gives its address."""

Tuning = Literal["software", "hardware"]
"""The kind of renderer that tables, uploads and presenting are tuned for. No result changes."""
TUNINGS: tuple[Tuning, ...] = get_args(Tuning)

_GL_RENDERER, _GL_VERSION, _GL_MAX_TEXTURE_SIZE = 0x1F01, 0x1F02, 0x0D33
_GL_TEXTURE_2D, _GL_UNSIGNED_INT = 0x0DE1, 0x1405
_GL_INTEGER_LAYOUTS = {1: 0x8D94, 2: 0x8228, 3: 0x8D98, 4: 0x8D99}
_GL_DITHER = 0x0BD0
_GL_FRAMEBUFFER_SRGB = 0x8DB9
_PROGRAMS_KEPT = 96
_MAX_ERROR_FLAGS = 8
_MAX_EGL_DEVICES = 32
_SOFTWARE = ("llvmpipe", "softpipe", "swrast", "swiftshader", "software", "basic render")


class CompileError(GraphicsError):
    def __init__(self, message: str, log: str) -> None:
        super().__init__(message)
        self.log = log


class LoopsCutShortError(GraphicsError):
    """The renderer ended a shader's loops early, so what it drew is wrong."""


class _CompiledPass(NamedTuple):
    triangle: moderngl.VertexArray
    uniforms: list[Any]


class Gpu:
    def __init__(self, context: moderngl.Context, loader: Loader) -> None:
        self.context, self._loader = context, loader
        # moderngl asks for limits of later versions, in `context.info` above all. On plain 3.3
        # that leaves errors, which would be blamed on our first call.
        for _ in range(_MAX_ERROR_FLAGS):
            if context.error == "GL_NO_ERROR":
                break
        text_of = self.function("glGetString", ctypes.c_uint, result=ctypes.c_char_p)
        self.renderer = text_of(_GL_RENDERER).decode(errors="replace")
        self.version = text_of(_GL_VERSION).decode(errors="replace")
        largest = ctypes.c_int()
        self.function("glGetIntegerv", ctypes.c_uint, ctypes.c_void_p)(
            _GL_MAX_TEXTURE_SIZE, ctypes.byref(largest)
        )
        self.max_texture_size = largest.value
        self.is_software = any(name in self.renderer.lower() for name in _SOFTWARE)
        self.tuning = _tuning(self.is_software)
        self._passes: dict[tuple[Any, ...], _CompiledPass] = {}
        self._lock, self._depth = threading.RLock(), 0
        self._deferred: deque[Callable[[], None]] = deque()
        self.finish = self.function("glFinish")
        """Waits for the GL. Unlike moderngl's own calls, it lets other threads run meanwhile."""
        self._write = self.function("glTexSubImage2D", *[ctypes.c_int] * 8, ctypes.c_void_p)
        for feature in (_GL_DITHER, _GL_FRAMEBUFFER_SRGB):  # Either would change our bits.
            context.disable_direct(feature)
        self._idle = context.simple_framebuffer((1, 1))

    @contextmanager
    def current(self) -> Iterator[None]:
        """Make the context this thread's for a while, so that other users of GL can coexist."""
        with self._lock:
            self._depth += 1
            try:
                if self._depth > 1:
                    yield
                else:
                    with self.context:
                        while self._deferred:
                            self._deferred.popleft()()
                        yield
            finally:
                self._depth -= 1

    def defer(self, work: Callable[[], None]) -> None:
        """Run `work` before the context is next used.

        This is for the garbage collector, which may call from any thread, even during a draw.
        """
        self._deferred.append(work)

    def function(self, name: str, *parameters: Any, result: Any = None) -> Callable[..., Any]:
        """Look up a GL function that moderngl does not offer, with its ctypes signature."""
        if not (address := self._loader(name)):
            raise GraphicsError(f"the driver lacks {name}, which is part of OpenGL 3.3.")
        prototype = getattr(ctypes, "WINFUNCTYPE", ctypes.CFUNCTYPE)(result, *parameters)
        return cast(Callable[..., Any], prototype(address))

    def texture(
        self, size: Size, components: int, dtype: str, data: Array | None = None
    ) -> moderngl.Texture:
        if max(size) > self.max_texture_size:  # moderngl would go on with an empty texture.
            raise InputError(
                f"the picture needs a {size[0]}x{size[1]} texture, "
                f"but {self.renderer} allows only {self.max_texture_size} a side."
            )
        texture = self.context.texture(size, components, data, dtype=dtype)
        texture.filter = (moderngl.NEAREST, moderngl.NEAREST)
        self.check()
        return texture

    def write(self, texture: moderngl.Texture, words: Array) -> None:
        """Fill a texture of unsigned words. Unlike moderngl, this lets other threads run."""
        size, layout = texture.size, _GL_INTEGER_LAYOUTS[texture.components]
        assert words.flags.c_contiguous and words.nbytes == 4 * texture.components * math.prod(size)
        texture.use(0)
        self._write(_GL_TEXTURE_2D, 0, 0, 0, *size, layout, _GL_UNSIGNED_INT, words.ctypes.data)

    def program(
        self, vertex: str, fragment: str, constants: Mapping[str, Definition], first_line: int = 1
    ) -> Any:
        source = shader_source(fragment, constants, first_line)
        try:
            return self.context.program(shader_source(vertex, {}).text, source.text)
        except moderngl.Error as error:
            log = source.locate(str(error).strip())
            message = f"{self.renderer} cannot compile {fragment}: {log}"
            raise CompileError(message, str(error)) from error

    def try_compiling(self, fragment: str, constants: Mapping[str, Definition]) -> None:
        """Compile a pass only to see whether it raises `CompileError`.

        In the error's log, only a user's own lines have numbers below `GENERATED_LINES`.
        """
        self.program("fullscreen.vert", fragment, constants, GENERATED_LINES).release()

    def draw(
        self,
        name: str,
        constants: Mapping[str, Definition],
        target: moderngl.Framebuffer,
        inputs: Mapping[str, Any],
    ) -> None:
        """Run a pass over the target's viewport. It takes the textures and values it uses.

        With the constant `CHECKS_LOOPS`, it waits for the result and may raise
        `LoopsCutShortError`. See shaders/passes/boundary.frag.
        """
        triangle, uniforms = self._compiled(name, constants)
        units, block_bindings = count(), count()  # OpenGL promises 16 and 12 to a shader.
        for uniform in uniforms:
            value = inputs[uniform.name]
            if isinstance(value, moderngl.Texture):
                value.use(place := next(units))
                value = place
            elif isinstance(value, moderngl.Buffer):
                value.bind_to_uniform_block(place := next(block_bindings))
                value = place
            uniform.value = value
        target.use()
        if "CHECKS_LOOPS" not in constants:
            triangle.render(vertices=3)
            return
        with self._drawn_fragments:
            triangle.render(vertices=3)
        if self._drawn_fragments.samples != math.prod(target.viewport[2:]):
            raise LoopsCutShortError(f"{self.renderer} ended the loops of {name}.frag early.")

    def release(self, framebuffer: moderngl.Framebuffer) -> None:
        """Bind another framebuffer first, because moderngl may bind the last one again later."""
        self._idle.use()
        framebuffer.release()

    def check(self) -> None:
        if (error := self.context.error) != "GL_NO_ERROR":
            raise GraphicsError(f"{self.renderer} reported {error}.")

    @cached_property
    def _drawn_fragments(self) -> moderngl.Query:
        return self.context.query(samples=True)

    def _compiled(self, name: str, constants: Mapping[str, Definition]) -> _CompiledPass:
        key = (name, *constants.items())
        compiled = self._passes.pop(key, None)
        if compiled is None:
            program = self.program("fullscreen.vert", f"{name}.frag", constants)
            kinds = (moderngl.Uniform, moderngl.UniformBlock)
            uniforms = [program[each] for each in program if isinstance(program[each], kinds)]
            compiled = _CompiledPass(self.context.vertex_array(program, []), uniforms)
        self._passes[key] = compiled  # The most recently used is last.
        if len(self._passes) > _PROGRAMS_KEPT:
            oldest = self._passes.pop(next(iter(self._passes))).triangle
            oldest.program.release()
            oldest.release()
        return compiled


def _tuning(is_software: bool) -> Tuning:
    choice = os.environ.get("PANELEMU_TUNING") or ("software" if is_software else "hardware")
    if choice not in TUNINGS:
        raise InputError(f"PANELEMU_TUNING is {choice!r}, but must be software or hardware.")
    return choice


@cache
def headless_gpu() -> Gpu:
    """The context without a window, which the whole process shares."""
    failures: dict[str, None] = {}
    for device in range(_MAX_EGL_DEVICES if sys.platform == "linux" else 0):
        try:
            return _standalone_gpu(backend="egl", device_index=device)
        except GraphicsError as error:
            is_past_the_last = "requested device index" in str(error)
            if not (is_past_the_last and device):
                failures[f"EGL: {error}"] = None
            if is_past_the_last or re.search("not (found|loaded)", str(error)):
                break
    try:
        return _standalone_gpu()
    except GraphicsError as error:
        failures[f"native: {error}"] = None
    raise GraphicsError(
        f"no usable OpenGL 3.3 ({'; '.join(failures)}). Install a graphics driver or Mesa "
        "(on Debian: libegl1 libgl1 libgl1-mesa-dri); the cpu back end needs neither."
    )


def _standalone_gpu(**settings: Any) -> Gpu:
    try:
        context: Any = moderngl.create_context(330, standalone=True, **settings)
    except Exception as error:  # glcontext raises nothing more specific.
        raise GraphicsError(str(error)) from error
    gpu = Gpu(context, context.mglo._context.load)
    # Free it for other threads. Only with EGL is it safe to leave without having entered.
    if settings:
        context.__exit__(None, None, None)
    if sys.platform == "win32":
        ctypes.WinDLL("opengl32").wglMakeCurrent(None, None)
    return gpu


class _WindowLoader:
    """What moderngl needs to adopt a window's context, be it GLX, EGL, WGL or CGL."""

    def __init__(self, loader: Loader) -> None:
        self.load_opengl_function = loader

    def __enter__(self) -> None:
        """The window keeps its context current."""

    def __exit__(self, *_: object) -> None:
        pass

    def release(self) -> None:
        pass


def window_gpu(loader: Loader) -> Gpu:
    """Adopt the context that a window has made current."""
    moderngl.init_context(_WindowLoader(loader))
    return Gpu(moderngl.get_context(), loader)
