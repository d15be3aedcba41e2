"""The exit codes."""

from enum import IntEnum


class Exit(IntEnum):
    PASS = 0
    FAIL = 1
    BAD_INPUT = 2
    INCONCLUSIVE = 3
    FAULT = 4
    INTERRUPTED = 130
