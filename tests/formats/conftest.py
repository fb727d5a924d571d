import logging

import pytest


@pytest.fixture
def note(caplog):
    """Returns what the readers have said so far, which is one line or nothing."""
    caplog.set_level(logging.INFO, "emulator")

    def said():
        assert len(set(caplog.messages)) <= 1
        return "".join(caplog.messages[:1])

    return said
