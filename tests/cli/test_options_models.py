"""The command line, the Python functions and a suite's keys all agree with one options model."""

import inspect
from importlib import import_module
from pathlib import Path
from typing import Literal, get_args, get_origin, get_type_hints

import numpy as np
import pytest
import tomli_w
import typer

import emulator
from emulator import Emulator, InputError
from emulator._base.fields import Word
from emulator._base.options import Options
from emulator._cli.app import app
from emulator._commands.record import RecordOptions
from emulator._compare.result import Rules
from emulator._suite.plan import case_keys, read_suite
from emulator._suite.run import SuiteOptions
from emulator.testing import assert_golden
from tests.support.data import csv_text, noise, write

COMMANDS = typer.main.get_command(app).commands
WITH_A_MODEL = sorted(COMMANDS.keys() - {"example", "profiles", "patterns"})
FUNCTIONS = ["record", "compare", "inspect", "report", "flicker", "view"]
FIELD_OF = {"no_overlay": "overlay", "html": "html_file"}
NOT_IN_PYTHON = {
    "record": {"overrides", "versus_overrides", "allow_python"},
    "compare": {"json_file", "junit_file"},
    "inspect": {"json_file"},
    "flicker": {"json_file", "junit_file"},
    "report": {"overrides", "allow_python", "json_file", "junit_file"},
    "view": {"overrides", "versus_overrides", "stats"},
}
"""A script loads a profile with its overrides, and gets the figures as a result."""


def model_of(command):
    if command == "suite":
        return SuiteOptions
    module = import_module(f"emulator._commands.{command.replace('-', '_')}")
    return getattr(module, f"{command.title().replace('-', '')}Options")


def field_name(command, name):
    return "profiles" if (command, name) == ("report", "profile") else FIELD_OF.get(name, name)


def choices_of(annotation):
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for member in get_args(annotation) for choice in choices_of(member)]


def bound_of(field, name):
    return next((getattr(each, name) for each in field.metadata if hasattr(each, name)), None)


def default_of(name, field):
    """The monitor's keys are None in a signature, which stands for the default monitor."""
    return None if name == "host" else field.default


@pytest.mark.parametrize("command", WITH_A_MODEL)
def test_the_flags_are_the_models_fields_with_their_defaults_ranges_and_choices(command):
    fields = model_of(command).model_fields
    flags = [flag for flag in COMMANDS[command].params if flag.expose_value]
    annotations = get_type_hints(COMMANDS[command].callback)
    ignored = {"allow_python"} if command == "design-frc" else set()
    assert {field_name(command, flag.name) for flag in flags} == fields.keys() - ignored
    for flag in flags:
        field = fields[name := field_name(command, flag.name)]
        assert flag.required == field.is_required() or (command, name) == ("record", "output")
        if not flag.required:
            default = not flag.default if flag.name == "no_overlay" else flag.default
            assert default == default_of(name, field), name
        if annotations[flag.name] in (int, int | None):  # Only the model limits a float.
            assert (flag.min, flag.max) == (bound_of(field, "ge"), bound_of(field, "le")), name
        assert choices_of(annotations[flag.name]) == choices_of(field.annotation), name
        ignores_case = not flag.type_descriptor.parameter_info.case_sensitive
        assert ignores_case == (Word in field.metadata), name


@pytest.mark.parametrize("command", FUNCTIONS)
def test_a_functions_arguments_are_the_models_fields_with_their_defaults_and_choices(command):
    fields = model_of(command).model_fields
    arguments = inspect.signature(getattr(emulator, command)).parameters
    assert {field_name(command, n) for n in arguments} == fields.keys() - NOT_IN_PYTHON[command]
    for argument in arguments.values():
        field = fields[name := field_name(command, argument.name)]
        assert (argument.default is argument.empty) == field.is_required(), name
        if not field.is_required() and name != "profiles":
            default = Path(argument.default) if name == "capture_dir" else argument.default
            assert default == default_of(name, field), name
        assert choices_of(argument.annotation) == choices_of(field.annotation), name


class ArrivedError(Exception):
    pass


@pytest.mark.parametrize(
    ("function", "not_options"),
    [
        *((getattr(emulator, name), ()) for name in FUNCTIONS),
        (emulator.read_capture, ("path",)),
        (assert_golden, ("frames", "path", "accept")),
    ],
)
def test_every_argument_reaches_the_model_under_its_own_name(monkeypatch, function, not_options):
    def stop(values):
        raise ArrivedError(values)

    monkeypatch.setattr(Options, "of", stop)
    given = {name: f"the-{name}" for name in inspect.signature(function).parameters}
    with pytest.raises(ArrivedError) as arrival:
        function(**given)
    values = arrival.value.args[0]
    assert {name: str(v[0] if name == "profiles" else v) for name, v in values.items()} == {
        field_name(function.__name__, name): value
        for name, value in given.items()
        if name not in not_options
    }


def test_a_cases_keys_are_the_flags_of_record_and_the_rules_of_compare():
    flags = {flag.opts[0].lstrip("-").replace("-", "_") for flag in COMMANDS["record"].params}
    own = {"name", "sources", "profiles", "golden_format"}
    not_keys = {"source", "profile", "output", "allow_python"}
    assert set(case_keys()) == (flags - not_keys) | Rules.model_fields.keys() | own


def test_every_key_of_a_case_reaches_its_model():
    recording = {
        "size": "8x4",
        "fit": True,
        "pixel_format": "gray",
        "view": "pursuit",
        "gain": 2,
        "subpixels": "on",
        "exposure": 3,
        "speed": "4,5",
        "versus": "tn",
        "versus_mode": "difference",
        "host": {"nits": 6},
        "slow": 7,
        "frames": 8,
        "start_frame": 9,
        "stage": "drive",
        "zoom": 10,
        "region": "1,2,3,4",
        "backend": "cpu",
    }
    rules = {"tolerance": 11, "max_pixels": 12, "find_phase": True, "mask": "m.png"}
    keys = {"name": "a", "sources": "s.png", "profiles": "va", "set": {"a": 1}, "average": False}
    keys |= {"versus_set": {"b": 2}, "golden_format": "npy", **recording, **rules}
    assert keys.keys() == set(case_keys())
    (test,) = read_suite(write("qa.toml", tomli_w.dumps({"case": [keys]}))).tests
    recording |= {"source": "s.png", "profile": "va"}
    recording |= {"overrides": {"a": 1}, "versus_overrides": {"b": 2}}
    assert (test.recording, test.rules) == (RecordOptions.of(recording), Rules.of(rules))


@pytest.mark.parametrize("command", WITH_A_MODEL)
def test_a_model_refuses_a_name_that_it_does_not_know(command):
    with pytest.raises(InputError, match="colour is not a known key"):
        model_of(command).of({"colour": 1})


@pytest.mark.parametrize("line", ["--region 1", "--tolerance -1"])
@pytest.mark.parametrize("report", ["a.npy.manifest.json", "mask.json"])
def test_the_report_of_a_bad_option_stays_off_an_input(cli, line, report):
    np.save("a.npy", noise(2, 2, 3)), write("mask.json", "a picture")
    cli(f"compare a.npy a.npy --mask mask.json --json {report} {line}", status=2)
    assert Path("mask.json").read_text() == "a picture"
    assert not Path("a.npy.manifest.json").exists()


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ({"stage": "DRIVE"}, {"stage": "drive"}),
        ({"stage": "My-Lut"}, {"stage": "my_lut"}),
        ({"view": "Signal"}, {"view": "signal"}),
        ({"subpixels": "OFF"}, {"subpixels": "off"}),
    ],
)
def test_a_name_may_be_spelled_alike_everywhere(cli, typed, meant):
    np.save("a.npy", image := noise(4, 6, 3))
    write("lut.csv", csv_text(np.arange(256)[:, None] // [2, 3, 4]))
    keys = 'extends = "frc"\npipeline = ["my_lut", "frc"]\n[my_lut]\ntype = "lut"\nfile = "lut.csv"'
    profile = write("p.toml", keys)
    with Emulator(profile, "cpu") as panel:
        wanted = panel.render(image, **meant)
        assert np.array_equal(panel.render(image, **typed), wanted)
        assert np.array_equal(next(panel.play([image], **typed)), wanted)
    assert np.array_equal(emulator.record(image, profile, backend="CPU", **typed)[0], wanted)
    cli("record a.npy -p p.toml -o b.npy --backend CPU", *(f"--{k}={v}" for k, v in typed.items()))
    assert np.array_equal(np.load("b.npy")[0], wanted)
