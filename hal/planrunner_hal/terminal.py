"""Prompts on the terminal. Standard output is left to results."""

import os
import select
import sys
import time
from collections.abc import Iterator

from planrunner_hal.errors import AbortedError

_REDRAW = 0.1  # seconds
_LOG_LINE = 5.0  # seconds between lines, where nothing can be redrawn


def prompt(text: str, status: Iterator[str] | None = None) -> str:
    """Show a plan's words as plain text, and read a line.

    Until that comes, each `status` is shown over the line that is being typed.
    """
    plain = "".join(each if each.isprintable() or each == "\n" else " " for each in text)
    _write(f"\n>>> {plain} " if status is None else f"\n>>> {plain}\n\n    ")
    if status is not None:
        _show_until_answered(status)
    try:
        answer = input().strip()
    except (EOFError, OSError):
        raise AbortedError("the terminal was closed while the run waited for an answer") from None
    except UnicodeDecodeError:
        return prompt(text, status)
    if answer.casefold() == "abort":
        raise AbortedError("the operator stopped the run")
    return answer


def _show_until_answered(status: Iterator[str]) -> None:
    redraws, due = sys.stderr.isatty(), 0.0
    if redraws and sys.platform == "win32":
        os.system("")  # turns on the console's escape sequences
    for text in status:
        if time.monotonic() >= due:
            # Keep the cursor's place, write on the line above it, and come back.
            _write(f"\x1b7\x1b[A\r    {text}\x1b[K\x1b8" if redraws else f"{text}\n    ")
            due = time.monotonic() + (_REDRAW if redraws else _LOG_LINE)
        if _answering():
            return


def _answering() -> bool:
    """Whether a line has been typed; on Windows, whether one has been begun."""
    if sys.platform == "win32":
        import msvcrt

        return msvcrt.kbhit()
    try:
        return bool(select.select([sys.stdin], [], [], 0)[0])
    except (OSError, TypeError, ValueError):  # it is no real file, so reading it won't wait
        return True


def _write(text: str) -> None:
    print(text, end="", file=sys.stderr, flush=True)
