"""`doctor`."""

from typer import Exit

from emulator._base.names import DEFAULT_PROFILE
from emulator._cli import options
from emulator._cli.console import print_table


def doctor(
    profile: options.ProfileOption = DEFAULT_PROFILE,
    settings: options.SetOption = None,
    host: options.HostOption = None,
    monitor: options.MonitorOption = 0,
    json_file: options.JsonOption = None,
    allow_python: options.AllowPythonOption = False,
) -> None:
    """Say whether this machine can show a panel faithfully."""
    from dataclasses import asdict

    from emulator._files.writing import claim_outputs, json_text, write_file
    from emulator._viewer.doctor import UNSEEN, examine

    compiled = options.compiled_from(profile, settings, allow_python)
    claim_outputs(json_file)
    findings = examine(compiled, options.host_from(host), monitor)
    print_table([[name, value] for name, value in findings.facts.items()])
    print("\nWhat limits the emulation here:")
    for problem in [*findings.problems, UNSEEN]:
        print(f"- {problem}")
    if json_file:
        write_file(json_file, json_text(asdict(findings)))
    raise Exit(findings.exit_status)
