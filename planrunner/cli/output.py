"""Printing to a terminal or pipe, which may have gone."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import click

from planrunner.problems import Problem
from planrunner.text import printable


@contextmanager
def reader_may_leave(*, err: bool = False) -> Iterator[None]:
    """A lost reader must not change the exit code."""
    try:
        yield
    except OSError:
        # What is left in the buffer would fail again as Python exits.
        with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), (sys.stderr if err else sys.stdout).fileno())


def say(text: str, *, err: bool = False, end: str = "\n") -> bool:
    """Print, and return whether anyone was there to read it."""
    with reader_may_leave(err=err):
        click.echo(text + end, err=err, nl=False)
        return True
    return False


def show_problems(problems: Iterable[Problem]) -> None:
    for problem in problems:
        say(printable(str(problem)), err=True)
