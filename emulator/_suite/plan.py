"""A suite's file, as the list of its tests. Names in it are relative to its folder."""

import re
from contextlib import chdir, suppress
from dataclasses import dataclass
from fnmatch import fnmatchcase
from itertools import product
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from emulator._base import limits
from emulator._base.errors import InputError, quoted
from emulator._base.fields import Word
from emulator._base.names import DEFAULT_PROFILE
from emulator._base.options import Options
from emulator._base.validation import suggestion
from emulator._base.wording import file_word
from emulator._commands.record import RecordOptions
from emulator._compare.result import Rules
from emulator._files.guard import guarding
from emulator._profile.document import lower_keys, read_document_of_paths
from emulator._profile.load import read_profile
from emulator._profile.schema import stage_sections

FORMAT = 1

_Text = Annotated[str, Field(pattern=r"^[^\x00-\x1f]*[^\x00-\x20][^\x00-\x1f]*$")]
_Names = Annotated[
    tuple[_Text, ...],
    BeforeValidator(lambda value: [value] if isinstance(value, str) else value),
    Field(min_length=1, description="a list of one or more names in quotes"),
]


class _Top(Options):
    format: Annotated[Literal[1], Field(description=f"the number {FORMAT} for this release")] = 1
    goldens: Annotated[_Text, Field(description="a folder's name in quotes")] = "golden"
    case: Annotated[
        tuple[dict[str, Any], ...], Field(min_length=1, description="one or more [[case]] tables")
    ]


class _Case(Options):
    """The keys that only a case has. Its other keys are options of `record` and `compare`."""

    name: Annotated[_Text, Field(description="text in quotes")]
    sources: _Names
    profiles: _Names = (DEFAULT_PROFILE,)
    versus: Annotated[_Text | None, Field(description="a profile's name in quotes")] = None
    """This is `record`'s option too, but here it can only be a name."""
    golden_format: Annotated[Literal["mkv", "npy", "png"] | None, Word] = None


_SET_BY_THE_RUN = ("source", "profile", "output", "allow_python")
"""The options of `record` that are not keys of a case."""


@dataclass(frozen=True)
class Test:
    """One source of a case under one of its profiles."""

    case: str
    source: str
    profile: str
    versus: str | None
    recording: RecordOptions
    rules: Rules
    golden: Path

    @property
    def name(self) -> str:
        return f"{self.case}: {self.source} on {self.profile}"


@dataclass(frozen=True)
class Suite:
    file: Path
    """Its name alone. Like every path here, it is relative to the suite's folder."""
    goldens: Path
    tests: list[Test]

    def chosen(self, names: list[str], shard: str | None) -> list[Test]:
        """Those of the named cases, or all; then every so many of them."""
        cases = list(dict.fromkeys(test.case for test in self.tests))
        wanted = set() if names else set(cases)
        for name in names:
            found = [name] if name in cases else [each for each in cases if fnmatchcase(each, name)]
            if not found:
                raise InputError(
                    f"there is no case {quoted(name)}. {suggestion(name, cases)}"
                    f"Cases: {', '.join(cases[:20])}{' ...' if cases[20:] else '.'}"
                )
            wanted.update(found)
        index, count = _shard(shard)
        return [test for test in self.tests if test.case in wanted][index - 1 :: count]


def read_suite(path: Path) -> Suite:
    keys, tests = read_document_of_paths(path), list[Test]()
    place = str(path)
    try:
        _Top.of({"case": [{}], "format": keys.get("format", FORMAT)})  # It explains all the rest.
        _check_known(keys, list(_Top.model_fields))
        top = _Top.of(keys)
        for number, case in enumerate(top.case, 1):
            name = case.get("name")
            place = f"{path}: case {quoted(name) if isinstance(name, str) else number}"
            tests += _tests(case, path.parent, Path(top.goldens), limits.SUITE_TESTS - len(tests))
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    _check_distinct(tests, path)
    return Suite(Path(path.name), Path(top.goldens), tests)


def _tests(keys: dict[str, Any], folder: Path, goldens: Path, room: int) -> list[Test]:
    keys = lower_keys(keys, "it")
    if "allow_python" in keys:
        raise InputError("a file cannot allow its own code to run. Give --allow-python.")
    _check_known(keys, case_keys())
    case = _Case.of(_values_for(_Case, keys))
    recording = RecordOptions.of(_values_for(RecordOptions, keys) | {"source": case.sources[0]})
    rules = Rules.of(_values_for(Rules, keys))
    if len(case.sources) * len(case.profiles) > room:
        raise InputError(f"the suite is past the limit of {limits.SUITE_TESTS:,} tests.")
    if live := [each for each in case.sources if re.match("(?i)-$|screen:", each)]:
        raise InputError(f"the source {live[0]} cannot be read again, so it has no golden.")
    if recording.versus_overrides and not case.versus:
        raise InputError("versus_set needs a versus profile.")
    if not isinstance(rules.mask, Path | None):
        raise InputError(f"mask is {quoted(keys['mask'])}, but must be a file's name in quotes.")
    # Both models have a `region`. Zoomed, only that part is recorded. Otherwise the whole picture
    # is recorded, and only that part is compared.
    if recording.zoom > 1:
        rules = rules.model_copy(update={"region": None})
    else:
        recording = recording.model_copy(update={"region": None})
    suffixes = {
        profile: case.golden_format or _usual_format(recording, profile, folder)
        for profile in case.profiles
    }
    return [
        Test(
            case.name,
            source,
            profile,
            case.versus,
            recording.model_copy(update={"source": source, "profile": profile}),
            rules,
            goldens / f"{_stem(case.name, source, profile)}.{suffixes[profile]}",
        )
        for source, profile in product(case.sources, case.profiles)
    ]


def _usual_format(recording: RecordOptions, profile: str, folder: Path) -> str:
    """Return npy for light and for a buffer, which a video cannot hold exactly, or else mkv."""
    if recording.stage in ("input", "drive", "light", "screen"):
        return "npy" if recording.stage == "light" else "mkv"
    with suppress(InputError), chdir(folder), guarding():  # The test reports a bad profile itself.
        section = stage_sections(read_profile(profile, recording.overrides)).get(recording.stage)
        if section and section.writes_buffer:
            return "npy"
    return "mkv"


def case_keys() -> list[str]:
    """Every key that a [[case]] table may have."""
    fields = _Case.model_fields | RecordOptions.model_fields | Rules.model_fields
    return [_key(name) for name in fields if name not in _SET_BY_THE_RUN]


def _values_for(model: type[Options], keys: dict[str, Any]) -> dict[str, Any]:
    """Pick the keys of a case that belong to one of its three models."""
    return {name: keys[_key(name)] for name in model.model_fields if _key(name) in keys}


def _key(field_name: str) -> str:
    return field_name.replace("overrides", "set")


def _stem(case: str, source: str, profile: str) -> str:
    return "--".join(map(file_word, (case, source, profile.removesuffix(".toml"))))


def _check_known(keys: dict[str, Any], known: list[str]) -> None:
    for key in keys:
        if key not in known:
            raise InputError(
                f"{key} is not a known key. {suggestion(key, known)}Keys here: {', '.join(known)}."
            )


def _check_distinct(tests: list[Test], path: Path) -> None:
    """Also where letter case does not count, as on Windows and macOS."""
    owners: dict[str, Test] = {}
    for test in tests:
        if (other := owners.setdefault(test.golden.stem.casefold(), test)) is not test:
            raise InputError(
                f'{path}: "{other.name}" and "{test.name}" would share the golden '
                f"{test.golden.name}. Put one in a case of another name."
            )


def _shard(text: str | None) -> tuple[int, int]:
    found = re.fullmatch(r" *([0-9]{1,6}) */ *([0-9]{1,6}) *", "1/1" if text is None else text)
    if not (found and 1 <= int(found[1]) <= int(found[2])):
        raise InputError(f"--shard is {quoted(text)}, but must be like 2/4, counted from 1.")
    return int(found[1]), int(found[2])
