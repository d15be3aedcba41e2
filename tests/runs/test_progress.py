import io
import sys

import pytest

from planrunner.cli.progress import Display
from planrunner.engine.executor import Progress
from tests.engine.fakes import step

AT_START = Progress(step("Scan\x1b[2J"), 3, 12, 0.0, 600.0, "", None, None, None)
HEADING = "[ 3/12] t: Scan\ufffd[2J (about 10 min 00 s left)\n"


def turning(elapsed):
    return AT_START._replace(elapsed=elapsed, detail="scanning", azimuth=elapsed, height=1.5)


def test_off_a_terminal_there_is_a_plain_line_for_each_minute_of_chamber_time(capsys):
    with Display(err=False) as display:
        display(AT_START)
        for tenth in range(1500):
            display(turning(tenth / 10))
    status = "      prescan | {}° 1.50 m | about 10 min 00 s left | scanning\n"
    assert capsys.readouterr().out == HEADING + "".join(map(status.format, (0, 60, 120)))


def test_on_a_terminal_the_status_fits_one_line_and_is_wiped_at_the_end(monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stdout", terminal)
    monkeypatch.setenv("COLUMNS", "26")
    with Display(err=False) as display:
        display(AT_START)
        display(turning(5))
    assert terminal.getvalue() == f"{HEADING}      prescan | 5° 1.50 m\r{' ' * 25}\r"


def test_a_reader_that_has_gone_interrupts_the_run(monkeypatch):
    class Closed(io.StringIO):
        def flush(self):
            raise BrokenPipeError

    monkeypatch.setattr(sys, "stdout", Closed())
    with pytest.raises(KeyboardInterrupt, match="closed"):
        Display(err=False)(AT_START)
