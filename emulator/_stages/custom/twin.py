"""Running a user's Python, so that whatever goes wrong points at the user's own line."""

import importlib.util
import inspect
import signal
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import cached_property, partial
from pathlib import Path
from types import FrameType, ModuleType
from typing import Any

import numpy as np

from emulator._base import limits
from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._base.picture import Size
from emulator._formats.text import read_bytes, read_text
from emulator._stages.custom.exits import failing_on_exit
from emulator._stages.custom.modules import StageModules
from emulator._stages.stage import FrameContext


def read_python(path: Path) -> str:
    """Return the text of a Python file, without running any of it."""
    try:
        text = importlib.util.decode_source(read_bytes(path, limits.STAGE_SOURCE_BYTES))
        if "\0" not in text:
            return text
    except (SyntaxError, UnicodeError):
        pass
    return read_text(path, limits.STAGE_SOURCE_BYTES)


def function_text(function: Callable[..., Any]) -> str:
    """Return a function's source if Python can find it, and otherwise its name."""
    try:
        return inspect.getsource(function)
    except (OSError, TypeError):
        return getattr(function, "__qualname__", type(function).__qualname__)


class Twin:
    """The function `stage` of a user's Python file. The file is imported at the first call."""

    is_trusted = False
    """Whether it may run without the user's permission."""

    def __init__(self, stage: str, path: Path, text: str, modules: StageModules | None) -> None:
        self._stage, self.path, self._text, self._modules = stage, path, text, modules
        self.clamped: tuple[int, int] | None = None
        """The lowest and highest value of the results that did not fit the stage's depth."""

    def __call__(self, codes: Array, context: FrameContext, channels: int) -> Array:
        """Call the function, and check that it gives whole numbers of the right shape.

        Values out of range are only noted here. `Stage.run` clamps them.
        """
        shape = (*codes.shape[:2], channels)
        returned = self._checked(codes, context, partial(_fault_of_codes, shape=shape))
        low, high, top = int(returned.min()), int(returned.max()), 2**context.output_bits - 1
        if low < 0 or high > top:
            earlier = self.clamped or (low, high)
            self.clamped = min(low, earlier[0]), max(high, earlier[1])
        return returned

    def cells(self, codes: Array, context: FrameContext, size: Size) -> Array:
        """Call the function of a stage that writes a buffer, and fill its cells up with zeros."""
        returned = self._checked(codes, context, partial(_fault_of_cells, shape=size[::-1]))
        values = returned.reshape(*size[::-1], -1)
        return np.pad(values, ((0, 0), (0, 0), (0, 4 - values.shape[2])))

    def module_hashes(self) -> dict[str, str]:
        return self._modules.hashes() if self._modules else {}

    def _checked(
        self, codes: Array, context: FrameContext, fault_of: Callable[[Any], str | None]
    ) -> Array:
        function = self._function
        with self._blaming_user("on a {1}x{0} picture".format(*codes.shape)):
            returned: Array = function(codes, context)
        if problem := fault_of(returned):
            line = self._line_of_return(function, codes, context)
            raise InputError(f"{self._at(line)}: stage {self._stage} returned {problem}.")
        return returned

    @cached_property
    def _function(self) -> Callable[[Array, FrameContext], Any]:
        module = ModuleType(f"panelemu_stage_{self._stage}")
        module.__file__ = str(self.path)
        sys.modules[module.__name__] = module  # Dataclasses look their module up there.
        with self._blaming_user("as it was imported"):
            exec(compile(self._text, self.path, "exec", dont_inherit=True), vars(module))
        if not callable(function := getattr(module, "stage", None)):
            raise InputError(f"{self.path} defines no function stage(codes, context).")
        return function

    @contextmanager
    def _blaming_user(self, when: str) -> Iterator[None]:
        """Wrap every call of the user's code, so that a failure names the user's file and line."""
        modules = self._modules.in_place() if self._modules else nullcontext()
        try:
            with modules, failing_on_exit(self._stage):
                yield
        except (Exception, SystemExit) as error:
            if isinstance(error, SystemExit) and error.code == 128 + signal.SIGTERM:
                raise
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == str(self.path)]
            line, text = lines[-1] if lines else self._line_of_definition(), str(error)
            if isinstance(error, SyntaxError) and error.filename == str(self.path):
                line, text = error.lineno, error.msg
            raise InputError(
                f"{self._at(line)}: stage {self._stage} failed {when}: "
                f"{type(error).__name__}: {text}"
            ) from error

    def _line_of_return(self, function: Callable[..., Any], *arguments: Any) -> int | None:
        """Find the line at which the function returns, by calling it again. It has no state."""
        lines = [self._line_of_definition()]

        def watch(frame: FrameType, event: str, _: Any) -> None:
            if event == "return" and frame.f_code.co_filename == str(self.path):
                lines.append(frame.f_lineno)

        usual = sys.getprofile()
        with self._blaming_user("when it was called again"):
            sys.setprofile(watch)
            try:
                function(*arguments)
            finally:
                sys.setprofile(usual)
        return lines[-1]

    def _line_of_definition(self) -> int | None:
        lines = enumerate(self._text.split("\n"), 1)
        return next((number for number, text in lines if text.startswith("def stage(")), None)

    def _at(self, line: int | None) -> str:
        return f"{self.path}:{line}" if line else str(self.path)


class FunctionTwin(Twin):
    """A function that a script has passed in directly, and that so needs no permission to run."""

    is_trusted = True

    def __init__(self, stage: str, function: Callable[[Array, FrameContext], Any]) -> None:
        code = getattr(function, "__code__", None)
        path = Path(code.co_filename if code else function_text(function))
        super().__init__(stage, path, "", None)
        self._function, self._first_line = function, code and code.co_firstlineno

    def _line_of_definition(self) -> int | None:
        return self._first_line


def _fault_of_cells(result: Any, shape: tuple[int, ...]) -> str | None:
    """Like `_fault_of_codes`, for a buffer of these rows and columns."""
    if not isinstance(result, np.ndarray):
        return _fault_of_codes(result, shape)
    if result.shape not in (shape, *((*shape, values) for values in range(1, 5))):
        return (
            f"the shape {result.shape}, not the buffer's (rows, columns) of {shape}, "
            "with up to four values in a third axis"
        )
    if problem := _fault_of_codes(result, result.shape):
        return problem
    beyond = (each for each in map(int, (result.min(), result.max())) if each >> 31 not in (0, -1))
    return next((f"{each}, which does not fit a cell's 32 signed bits" for each in beyond), None)


def _fault_of_codes(result: Any, shape: tuple[int, ...]) -> str | None:
    """Say what is wrong with a result, in words that follow "returned". None means nothing is."""
    if not isinstance(result, np.ndarray):
        name = type(result).__name__
        kind = "None" if result is None else f"{'an' if name[0] in 'aeio' else 'a'} {name}"
        return f"{kind}, not an array of the shape {shape}"
    if result.shape != shape:
        return f"the shape {result.shape}, not {shape}"
    if result.dtype.kind == "f" and np.isfinite(result).all() and not (result % 1).any():
        return None
    if result.dtype.kind not in "biu":
        return f"{result.dtype} values that are not whole numbers; round them as the hardware would"
    return None
