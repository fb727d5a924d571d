"""The flags of `doctor`, and what it prints."""

from typer import Context, Exit

from emulator._base.names import DEFAULT_PROFILE
from emulator._cli import options
from emulator._cli.console import print_table


def doctor(
    context: Context,
    profile: options.ProfileOption = DEFAULT_PROFILE,
    overrides: options.SetOption = None,
    host: options.HostOption = None,
    monitor: options.MonitorOption = 0,
    json_file: options.JsonOption = None,
    allow_python: options.AllowPythonOption = False,
) -> None:
    """Say whether this machine can show a panel faithfully."""
    from emulator._commands import doctor as command
    from emulator._viewer.doctor import UNSEEN

    diagnosis = command.doctor(command.DoctorOptions.of(context.params))
    print_table([[name, value] for name, value in diagnosis.facts.items()])
    print("\nWhat limits the emulation here:")
    for problem in [*diagnosis.problems, UNSEEN]:
        print(f"- {problem}")
    raise Exit(diagnosis.exit_status)
