"""Faults to inject, each at a chosen reply, measurement or move of one instrument."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum


class FaultKind(StrEnum):
    DROP = "drop"  # the connection closes in place of the reply
    LATE = "late"  # the reply is kept back, and comes out ahead of the next one
    GARBLE = "garble"  # the reply has noise in it
    MUTE = "mute"  # no reply, then or ever after
    FILLER = "filler"  # the measurement gives 9.91E37
    STALL = "stall"  # the move sticks half way, and the controller stays busy
    STALE = "stale"  # the start of a measurement is ignored, and the last result stays
    MISS = "miss"  # the move ends short of its target, by twice the usual tolerance


@dataclass(frozen=True)
class Fault:
    kind: FaultKind
    role: str
    at: int = 1  # which reply, measurement or move, counting from 1


class Faults:
    """The faults in store for one instrument."""

    def __init__(self, faults: Iterable[Fault] = (), *roles: str) -> None:
        self._due = {(fault.kind, fault.at) for fault in faults if fault.role in roles}
        self._chances: Counter[FaultKind] = Counter()

    def strikes(self, kind: FaultKind) -> bool:
        """Count one more chance for a fault, and say whether this is the one."""
        self._chances[kind] += 1
        return (kind, self._chances[kind]) in self._due
