"""A loaded plan as a tree of named values. It knows no key by name, so it misses none."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass
from hashlib import sha256
from pathlib import PurePath
from typing import Any

from planrunner.documents.plan import BandHeights, Supply
from planrunner.documents.schema_keys import dimension_of
from planrunner.documents.source import Key
from planrunner.labfiles.files import InputFile
from planrunner.labfiles.limit import Limit
from planrunner.units import Quantity, format_duration, format_length, format_quantity
from planrunner_hal.terms import Span

_WHOLE = (Span, Quantity, InputFile, Limit, BandHeights, Supply)  # each reads as one value
_NAMING = ("id", "name", "rule", "range")  # the fields that tell a list's items apart
_KEYS = {"limits": "limit", "from_": "from"}  # the fields that aren't called as their keys are


@dataclass(frozen=True)
class Value:
    held: Any
    keys: tuple[Key, ...] = ()  # from the top of the plan, as `Source` takes them
    label: str = ""  # the same for a reader: tests[below-1ghz].final.dwell

    @property
    def path(self) -> tuple[str, ...]:
        """Its keys without the indexes, as the schema has them."""
        return tuple(key for key in self.keys if isinstance(key, str))

    @property
    def is_block(self) -> bool:
        return _is_block(self.held)

    @property
    def is_list_of_blocks(self) -> bool:
        return isinstance(self.held, tuple) and any(map(_is_block, self.held))

    @property
    def is_empty(self) -> bool:
        return self.held is None or self.held in ("", ())

    @property
    def parts(self) -> dict[str, Value]:
        """A block's values by key, or a list's blocks by name."""
        if self.is_list_of_blocks:
            return self._items()
        parts = {}
        for each in fields(self.held) if self.is_block else ():
            if each.compare:
                key = _KEYS.get(each.name, each.name)
                label = f"{self.label}.{key}" if self.label else key
                parts[key] = Value(getattr(self.held, each.name), (*self.keys, key), label)
        return parts

    def _items(self) -> dict[str, Value]:
        items: dict[str, Value] = {}
        for index, held in enumerate(self.held):
            parts = Value(held, (*self.keys, index)).parts
            name = next((str(parts[key]) for key in _NAMING if key in parts), str(index + 1))
            name += f" ({index + 1})" if name in items else ""
            items[name] = Value(held, (*self.keys, index), f"{self.label}[{name}]")
        return items

    def leaves(self) -> Iterator[Value]:
        if self.is_block or self.is_list_of_blocks:
            for part in self.parts.values():
                yield from part.leaves()
        else:
            yield self

    def __str__(self) -> str:
        if self.is_block:
            given = {key: part for key, part in self.parts.items() if not part.is_empty}
            return ", ".join(
                f"{key} {part}" for key, part in given.items() if part.held is not False
            )
        if self.is_list_of_blocks:
            return ", ".join(f"({item})" for item in self.parts.values())
        return "none" if self.is_empty else _shown(self.held, self.path)


def _is_block(held: object) -> bool:
    return is_dataclass(held) and not isinstance(held, _WHOLE)


def _shown(held: object, path: tuple[str, ...]) -> str:
    match held:
        case bool():
            return "yes" if held else "no"
        case float():
            return _quantity(held, dimension_of(path))
        case tuple():
            between = "; " if any(isinstance(item, BandHeights) for item in held) else ", "
            return between.join(_shown(item, path) for item in held)
        case Mapping():
            return ", ".join(f"{key} {_shown(item, (*path, key))}" for key, item in held.items())
        case Span():
            return " to ".join(_shown(end, (*path, "from")) for end in (held.start, held.stop))
        case BandHeights():
            band = f"{_shown(held.range, (*path, 'range'))} {held.polarisation or ''}".strip()
            return f"{band}: {_shown(held.heights, (*path, 'heights'))}"
        case InputFile():
            return f"{PurePath(held.name).name} (SHA-256 {sha256(held.data).hexdigest()[:12]})"
        case Limit():
            return held.name
    return str(held)


def _quantity(number: float, dimension: str | None) -> str:
    if dimension == "length":
        return format_length(number)
    if dimension == "time" and number < 1 and number == float(f"{number:.3g}"):
        return format_duration(number)  # in ms or µs, where that hides no digit
    return format_quantity(number, dimension) if dimension else f"{number:g}"
