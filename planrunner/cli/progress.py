"""Shows where a run is: a line for each step and final, and then the position and time left."""

import math
import shutil
import sys
import time
from typing import Self

from planrunner.cli.output import say
from planrunner.engine.executor import Progress
from planrunner.evaluation.rows import plain_rows
from planrunner.measure.control.live import Measured
from planrunner.report import wording
from planrunner.report.content.finals import rows_of
from planrunner.report.emissions import emissions
from planrunner.runs.at_the_bench import Hooks
from planrunner.text import one_line
from planrunner.units import format_duration

_REDRAW = 0.1  # seconds between redraws on a terminal
_LOG_LINE = 60.0  # seconds of chamber time between plain lines


class Display:
    """A watcher. It starts no thread, so it never writes over a prompt to the operator."""

    def __init__(self, *, err: bool) -> None:
        self._err = err
        stream = sys.stderr if err else sys.stdout
        self._on_terminal = bool(stream and stream.isatty())
        self._step = ""
        self._shown = -math.inf  # when the status was last shown
        self._placed = False  # whether that was with a position
        self._drawn = 0  # the length of the status line that is to be overwritten

    @property
    def hooks(self) -> Hooks:
        return Hooks(watch=self, listen=self.listen)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        say(self._erasure(), err=self._err, end="")

    def __call__(self, progress: Progress) -> None:
        if progress.step.id != self._step:
            self._step, self._placed = progress.step.id, False
            self._write(f"{self._erasure()}{_heading(progress)}\n")
        if not progress.detail:
            return
        now = time.monotonic() if self._on_terminal else progress.elapsed
        placed = progress.azimuth is not None or progress.height is not None
        due = now - self._shown >= (_REDRAW if self._on_terminal else _LOG_LINE)
        if not due and (self._placed or not placed):
            return
        self._shown, self._placed = now, self._placed or placed
        if self._on_terminal:
            line = _status(progress)[: shutil.get_terminal_size().columns - 1]
            self._write(self._erasure() + line)
            self._drawn = len(line)
        else:
            self._write(f"{_status(progress)}\n")

    def listen(self, event: object) -> None:
        if isinstance(event, Measured):
            titles = wording.limit_titles(event.setup.job.test)
            for row in rows_of(emissions(plain_rows(*event))):  # each with its least margin
                line = one_line(wording.reading(row.final, titles))
                self._write(f"{self._erasure()}      Final: {line}\n")

    def _erasure(self) -> str:
        length, self._drawn = self._drawn, 0
        return f"\r{' ' * length}\r" if length else ""

    def _write(self, text: str) -> None:
        if not say(text, err=self._err, end=""):
            raise KeyboardInterrupt("the terminal or pipe was closed")


def _heading(progress: Progress) -> str:
    step = progress.step
    count = f"{progress.number:>{len(str(progress.total))}}/{progress.total}"
    return f"[{count}] " + one_line(f"{step.test}: {step.title} ({_time_left(progress)})")


def _status(progress: Progress) -> str:
    position = (
        "" if progress.azimuth is None else f"{progress.azimuth:.0f}°",
        "" if progress.height is None else f"{progress.height:.2f} m",
        progress.polarisation,
    )
    parts = (progress.step.stage, " ".join(filter(None, position)), _time_left(progress))
    return "      " + one_line(" | ".join(filter(None, (*parts, progress.detail))))


def _time_left(progress: Progress) -> str:
    return f"about {format_duration(round(progress.time_left))} left"
