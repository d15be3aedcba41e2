"""How a driver describes itself, and what it is given when a bench is opened."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from planrunner_hal.abilities import (
    MAST,
    TURNTABLE,
    AxisAbilities,
    GeneratorAbilities,
    ReceiverAbilities,
    RigAbilities,
)
from planrunner_hal.protocols import Clock, Operator
from planrunner_hal.terms import Span

if TYPE_CHECKING:
    from planrunner_hal.visa.link import Link, Links
    from planrunner_hal.visa.wire import Framing, Wire

Options = Mapping[str, Any]


@dataclass(frozen=True)
class Option:
    """A key under an instrument's `options`. Numbers are in the layer's units."""

    kind: Callable[[Any], object]  # bool, float or str
    default: object = None
    required: bool = False
    within: Span = Span(-math.inf, math.inf)
    unit: str = ""
    pattern: str = ".*"  # what a text must match
    example: str = ""  # of such a text

    def accepts(self, value: object) -> bool:
        if self.kind is bool or isinstance(value, bool):
            return self.kind is type(value)
        if self.kind is float:
            return isinstance(value, int | float) and value in self.within
        return isinstance(value, str | int) and bool(re.fullmatch(self.pattern, str(value), re.A))

    @property
    def expected(self) -> str:
        if self.kind is float:
            return f"a value from {self.within.start:g} to {self.within.stop:g} {self.unit}".strip()
        return "true or false" if self.kind is bool else f"a value such as {self.example}"


@dataclass(frozen=True, kw_only=True)
class Driver:
    """All that is known of a driver before it is opened. Making one imports nothing heavy."""

    # By role, "module:name" of a callable that takes a Request and returns the open instrument.
    roles: Mapping[str, str]
    options: Mapping[str, Option] = field(default_factory=dict)
    needs_resource: bool = True
    experimental: bool = False

    receiver: Callable[[Options], ReceiverAbilities] = lambda options: ReceiverAbilities()
    generator: Callable[[Options], GeneratorAbilities] = lambda options: GeneratorAbilities()
    turntable: AxisAbilities = TURNTABLE  # before the bench's own speed and travel
    mast: AxisAbilities = MAST
    eut_by_hand: frozenset[str] = frozenset()
    port: Callable[[Options], Option] = lambda options: Option(str)  # how a switch names one


@dataclass(frozen=True, kw_only=True)
class Request:
    """One instrument to open. Opening must move nothing and switch nothing on."""

    role: str
    resource: str
    options: Options  # checked, with every default filled in
    abilities: RigAbilities  # as declared
    clock: Clock
    links: Links
    cleanup: ExitStack  # unwound when the rig is closed
    operator: Callable[[], Operator]  # for what the instrument can't do itself
    twin: Any = None  # on a mock bench, the mock in this role

    def connect(self, framing: Framing, identify: Callable[[Wire], str]) -> Link:
        """The link to this instrument, shared with any other role at the same address."""
        return self.links.connect(self.resource, framing, identify, self.options.get("timeout"))
