"""Where the process starts. It imports next to nothing until Ctrl-C is in hand."""

import os
import sys

_INTERRUPTED = 130


def main(arguments: list[str] | None = None) -> None:
    # Our matrices are small. More threads would only spin, on cores that have other work.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        sys.exit(_with_signals(arguments))
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)


def _with_signals(arguments: list[str] | None) -> int | str | None:
    import signal
    import threading

    received = []

    def on_signal(number: int, _: object) -> None:
        """An exception lets outputs clean up."""
        received.append(number)
        raise KeyboardInterrupt if number == signal.SIGINT else SystemExit(128 + number)

    def on_unraisable(lost: "sys.UnraisableHookArgs") -> None:
        """Python drops an exception that strikes in a finaliser, so the signal is sent again."""
        if received and isinstance(lost.exc_value, KeyboardInterrupt | SystemExit):
            threading.Timer(0.01, signal.raise_signal, received[-1:]).start()
        else:
            usual_hook(lost)

    usual_hook, sys.unraisablehook = sys.unraisablehook, on_unraisable
    signal.signal(signal.SIGTERM, on_signal)
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, on_signal)
    try:
        from emulator._cli.run import run

        return run(arguments)
    except Exception:
        if received:  # A library that is being imported turns the interruption into its own error.
            return 128 + received[0]
        raise
    finally:
        sys.unraisablehook = usual_hook
