import pytest

from tests.drivers.scripted import Scripted

pytest.register_assert_rewrite("planrunner_hal.contract")


@pytest.fixture
def scripted():
    started = []

    def start(replies, **framing):
        started.append(Scripted(replies, **framing))
        return started[-1]

    yield start
    for instrument in started:
        instrument.close()


@pytest.fixture
def typed(monkeypatch):
    """What the operator types, line by line. When that runs out it is always Enter."""
    lines = []

    def read_line():
        line = lines.pop(0) if lines else ""
        if isinstance(line, BaseException):
            raise line
        return line

    monkeypatch.setattr("builtins.input", read_line)
    return lines


@pytest.fixture(autouse=True)
def no_pause_between_tries(monkeypatch):
    monkeypatch.setattr("planrunner_hal.visa.link._PAUSES", (0.0, 0.0, 0.0))
