"""The values of parameters, as they behave inside an expression."""

from __future__ import annotations

from dataclasses import dataclass
from functools import total_ordering
from typing import Any

from planrunner.units import format_quantity, parse_quantity


@total_ordering
@dataclass(frozen=True, eq=False)
class Operand:
    """A quantity: it can be scaled, added and compared, and keeps its unit."""

    value: float
    dimension: str

    def __str__(self) -> str:
        return format_quantity(self.value, self.dimension)

    def __eq__(self, other: object) -> bool:
        return self.value == self._alike(other)

    def __lt__(self, other: object) -> bool:
        return self.value < self._alike(other)

    def __bool__(self) -> bool:
        return bool(self.value)

    def __add__(self, other: object) -> Operand:
        return self._of(self.value + self._step(other))

    __radd__ = __add__

    def __sub__(self, other: object) -> Operand:
        return self._of(self.value - self._step(other))

    def __rsub__(self, other: object) -> Operand:
        return self._of(self._step(other) - self.value)

    def __mul__(self, factor: object) -> Operand:
        if not isinstance(factor, int | float):
            raise TypeError(f"{self} can be multiplied only by a plain number")
        return self._of(self.value * factor)

    __rmul__ = __mul__

    def __truediv__(self, other: object) -> Operand | float:
        if isinstance(other, int | float):
            return self._of(self.value / other)
        return self.value / self._alike(other)

    def _of(self, value: float) -> Operand:
        # Rounded, so that 1.1 * 230 V is 253 V when it is compared.
        return Operand(float(f"{value:.12g}"), self.dimension)

    def _alike(self, other: object) -> float:
        """The value of another operand, or of text such as '108 MHz', in this one's unit."""
        return parse_quantity(as_text(other), self.dimension)

    def _step(self, other: object) -> float:
        """A level moves by decibels; anything else by more of itself."""
        dimension = "ratio" if self.dimension == "field-strength" else self.dimension
        return parse_quantity(as_text(other), dimension)


class Text(str):
    """Text that won't pass for a number: as text, '1 GHz' < '108 MHz', and 'false' is true."""

    def _refuse(self, other: object) -> Any:
        if isinstance(other, Operand):
            return NotImplemented  # it reads the text as a quantity
        raise TypeError(f"{str(self)!r} is text, not a number or a quantity")

    __lt__ = __le__ = __gt__ = __ge__ = __add__ = __radd__ = _refuse
    __hash__ = str.__hash__

    def __eq__(self, other: object) -> Any:
        return str(self) == str(other) if isinstance(other, str) else self._refuse(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __bool__(self) -> bool:
        if self.casefold() in ("false", "no", "off", "0"):
            raise TypeError(f"{str(self)!r} is text, not true or false")
        return len(self) > 0


def as_text(value: object) -> str:
    """A value as a document would state it."""
    if isinstance(value, list):
        return ", ".join(map(as_text, value))
    if isinstance(value, bool):
        return str(value).lower()
    if value is None:
        raise TypeError("it gives no value")
    return f"{value:.12g}" if isinstance(value, float) else str(value)
