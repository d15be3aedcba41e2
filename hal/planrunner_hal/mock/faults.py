"""How the mock's true chains and site depart from what a bench says of them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from planrunner_hal.mock.chain import Part, Table
from planrunner_hal.mock.maths import Maths, Values
from planrunner_hal.terms import MILLIWATT, Polarisation


@dataclass(frozen=True, kw_only=True)
class Notch:
    frequency: float
    loss: float  # at that frequency
    width: float  # between the frequencies that lose half as many decibels


@dataclass(frozen=True, kw_only=True)
class Loss:
    loss: float = 0.0  # at every frequency
    notch: Notch | None = None

    def at(self, frequency: Values) -> Values:
        if not (notch := self.notch):
            return self.loss
        return self.loss + notch.loss / (1 + (2 * (frequency - notch.frequency) / notch.width) ** 2)

    @property
    def least(self) -> float:
        return self.loss + min(self.notch.loss if self.notch else 0.0, 0.0)


@dataclass(frozen=True, kw_only=True)
class SiteError(Loss):
    """Attenuation that the site has beyond theory."""

    polarisation: Polarisation | None = None  # with none, in both
    position: str = ""  # of the transmitting antenna in the test volume; with none, everywhere


@dataclass(frozen=True, kw_only=True)
class Fault(Loss):
    """What one element of a path really does."""

    path: str
    kind: str
    name: str = ""  # or serial number, among several of that kind
    # In place of the bench's table, so that the element stays as it is when that is replaced.
    value: float | None = None
    file: str = ""
    table: Table | None = field(default=None, compare=False)  # from either of those two
    compression: float | None = None  # dBm at a preamplifier's output
    source: Any = field(default=None, compare=False)  # where it was written


@dataclass(frozen=True, kw_only=True)
class _Spoilt(Table):
    sound: Table
    fault: Loss
    sign: float

    def at(self, frequency: Values, xp: Maths) -> Values:
        return self.sound.at(frequency, xp) + self.sign * self.fault.at(frequency)


def spoilt(part: Part, faults: Sequence[Fault]) -> Part:
    """An element as its faults leave it. Their losses add up."""
    for table in (each.table for each in faults if each.table):
        part = replace(part, tables=dict.fromkeys(Polarisation, table))
    sign = -1.0 if part.kind == "preamplifier" else 1.0
    for fault in faults:
        tables = {
            side: _Spoilt((), (), sound=table, fault=fault, sign=sign)
            for side, table in part.tables.items()
        }
        part = replace(part, tables=tables)
        if fault.compression is not None:
            part = replace(part, compression=fault.compression + MILLIWATT)
    return part
