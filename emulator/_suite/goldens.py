"""The folder of goldens as a whole: what is in use, and what is not."""

from pathlib import Path

from emulator._base.errors import explaining
from emulator._base.guard import current_guard, identity
from emulator._base.names import MANIFEST_SUFFIX
from emulator._captures.layout import EXACT
from emulator._captures.manifest import listed_files, manifest_path
from emulator._compare.golden import golden_files
from emulator._suite.plan import Suite


def used_files(suite: Suite) -> list[Path]:
    return [file.absolute() for test in suite.tests for file in golden_files(test.golden)]


def unused_goldens(suite: Suite) -> list[Path]:
    """Captures that are neither a test's golden nor its source or mask, each by its own name."""
    named = [Path(test.source) for test in suite.tests]
    named += [test.rules.mask for test in suite.tests if test.rules.mask]
    taken = set(
        map(
            identity,
            [*used_files(suite), *named, *map(manifest_path, filter(lambda p: p.name, named))],
        )
    )
    with explaining(f"read {suite.goldens}"):
        files = sorted(suite.goldens.iterdir()) if suite.goldens.is_dir() else []
        files = [each for each in files if identity(each) not in taken and each.name[0] != "."]
        leads = [
            each.with_name(each.name.removesuffix(MANIFEST_SUFFIX))
            for each in files
            if each.name.endswith(tuple(suffix + MANIFEST_SUFFIX for suffix in EXACT))
        ]
        listed = {file for lead in leads for file in golden_files(lead)}
    bare = [each for each in files if each.suffix.lower() in EXACT and each not in listed]
    return sorted(leads + bare)


def prune(golden: Path) -> bool:
    """Delete a golden, if it is named as a suite's are and a manifest lists its files."""
    with explaining(f"delete {golden}"):
        names = listed_files(manifest := manifest_path(golden))
        if names is None or golden.name.count("--") < 2:
            return False
        files = [*map(golden.with_name, names), manifest]
        for file in files:
            current_guard().check_not_read(file)
        for file in files:
            file.unlink(missing_ok=True)
    return True
