"""The modules that lie beside a user's Python stage. Each stage has copies of its own.

Python keeps one module of each name for the whole process, so two stages that both `import model`
would share the first one. Instead, a stage's modules are in `sys.modules` only while it runs.
"""

import ast
import hashlib
import importlib
import pkgutil
import sys
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import decode_source
from pathlib import Path
from types import CodeType, ModuleType

from emulator._base.errors import explaining
from emulator._files.guard import file_hash, note_input

_NEVER_SHADOWED = frozenset({*sys.stdlib_module_names, "__main__", "emulator", "numpy"})
"""We use these ourselves while a stage runs, so a file beside the stage cannot replace one."""

_ONE_STAGE_AT_A_TIME = threading.RLock()


def read_module(path: Path) -> bytes:
    note_input(path)
    with explaining(f"read {path}"):
        return path.read_bytes()


def imported_sources(stage: Path, text: str, read: Callable[[Path], bytes]) -> dict[Path, bytes]:
    """Find the files beside a stage that its import statements lead to, without running any."""
    found: dict[Path, bytes] = {}
    unvisited: list[tuple[Path, str | bytes]] = [(stage, text)]
    while unvisited:
        importer, source = unvisited.pop()
        package = importer.relative_to(stage.parent).parts[:-1]
        for name in _imported_names(source, package):
            for path in _module_files(stage.parent, name):
                if path != stage and path not in found:
                    found[path] = read(path)
                    unvisited.append((path, found[path]))
    return found


def hidden_modules(stage: Path, text: str) -> list[Path]:
    """List the files beside a stage that it seems to import, but that `_NEVER_SHADOWED` hides."""
    names = {name[0] for name in _imported_names(text, ())} & _NEVER_SHADOWED
    files = (stage.with_name(f"{name}.py") for name in sorted(names))
    return [file for file in files if file != stage and file.is_file()]


def _imported_names(source: str | bytes, package: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    """Yield each imported name, split at its dots. A syntax error is reported only on running."""
    with suppress(SyntaxError, ValueError, RecursionError):
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                yield from (tuple(alias.name.split(".")) for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level <= len(package):
                base = package[: len(package) + 1 - node.level] if node.level else ()
                module = node.module.split(".") if node.module else []
                yield from ((*base, *module, alias.name) for alias in node.names)


def _module_files(folder: Path, name: tuple[str, ...]) -> Iterator[Path]:
    """Yield the files that an import runs: each package on the way, and then the module."""
    for part in () if name[0] in _NEVER_SHADOWED else name:
        if (file := folder / part / "__init__.py").is_file():
            yield file
        elif (file := folder / f"{part}.py").is_file():
            yield file
            return
        folder /= part


class StageModules:
    """One stage's modules: those beside it, and those in folders that it adds to `sys.path`."""

    def __init__(self, stage: Path, sources: Mapping[Path, bytes]) -> None:
        """`sources` holds the files that were read with the profile. They are not read again."""
        self._stage, self._sources = stage, dict(sources)
        self._extensions: dict[Path, str] = {}
        self._modules: dict[str, ModuleType] = {}
        self._own_names: set[str] = set()
        self._own_folders: list[str] = []
        self._shared_folders: list[str] = []

    def hashes(self) -> dict[str, str]:
        """Return the SHA-256 of each module's text, by its path from the stage's folder."""
        found = {path: _text_hash(data) for path, data in self._sources.items()} | self._extensions
        folder = self._stage.parent
        return {
            (path.relative_to(folder) if folder in path.parents else path).as_posix(): found[path]
            for path in sorted(found)
        }

    @contextmanager
    def in_place(self) -> Iterator[None]:
        """Within this block, `import` gives this stage's modules."""
        with _ONE_STAGE_AT_A_TIME:
            hidden = _take_modules(self._names_beside | self._own_names)
            sys.modules.update(self._modules)
            self._shared_folders = list(sys.path)
            sys.path[:0] = self._own_folders
            sys.meta_path.insert(0, self)
            try:
                yield
            finally:
                sys.meta_path.remove(self)
                self._own_folders = self._added_folders()
                for folder in self._own_folders:
                    sys.path.remove(folder)
                self._modules = _take_modules(self._own_names)
                sys.modules.update(hidden)

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """Python asks this first for every module that it has not loaded yet."""
        if path is None:
            spec = self._top_level_spec(name)
            self._own_names.update([name] if spec else [])
        else:
            is_own = name.partition(".")[0] in self._own_names
            spec = PathFinder.find_spec(name, path) if is_own else None
        if spec and spec.origin:
            file = Path(spec.origin)
            if isinstance(spec.loader, SourceFileLoader):
                spec.loader = _UncachedLoader(name, spec.origin, self._sources)
            elif file.is_file():
                self._extensions[file] = file_hash(file)
        return spec

    def _top_level_spec(self, name: str) -> ModuleSpec | None:
        if name in _NEVER_SHADOWED:
            return None
        spec = PathFinder.find_spec(name, [*self._added_folders(), str(self._stage.parent)])
        if spec is None or spec.origin not in (None, str(self._stage)):
            return spec
        # A stage in colour.py that imports colour means the installed package. So does one that
        # only has a folder of that name beside it.
        if PathFinder.find_spec(name, self._shared_folders):
            return None
        # A namespace package's own list of folders would follow later changes of `sys.path`.
        if spec.submodule_search_locations is not None:
            spec.submodule_search_locations = list(spec.submodule_search_locations)
        return spec

    def _added_folders(self) -> list[str]:
        """List the folders that the stage added to `sys.path`, but not an installed library's."""
        added = (each for each in sys.path if each not in self._shared_folders)
        return [each for each in added if "site-packages" not in Path(each).parts]

    @cached_property
    def _names_beside(self) -> set[str]:
        importlib.invalidate_caches()  # Python may remember the folder from before an edit.
        names = {module.name for module in pkgutil.iter_modules([str(self._stage.parent)])}
        return names - _NEVER_SHADOWED - {self._stage.stem}


class _UncachedLoader(SourceFileLoader):
    """Compiles a module from its source every time.

    Python's cached bytecode misses an edit that keeps a file's size within the same second.
    """

    def __init__(self, name: str, path: str, sources: dict[Path, bytes]) -> None:
        super().__init__(name, path)
        self._sources = sources

    def get_code(self, fullname: str) -> CodeType:
        if (file := Path(self.path)) not in self._sources:
            self._sources[file] = read_module(file)
        return compile(self._sources[file], self.path, "exec", dont_inherit=True)


def _take_modules(top_names: set[str]) -> dict[str, ModuleType]:
    """Remove these modules and their submodules from `sys.modules`, and return them."""
    if not top_names:
        return {}
    names = [name for name in list(sys.modules) if name.partition(".")[0] in top_names]
    return {name: sys.modules.pop(name) for name in names}


def _text_hash(data: bytes) -> str:
    """Hash source without its line-end style or byte-order mark, so that all checkouts agree."""
    with suppress(SyntaxError, UnicodeError):
        data = decode_source(data).encode()
    return hashlib.sha256(data).hexdigest()
