"""The generator, connected to the receiver by cables alone."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from planrunner_hal.mock.chain import Chain, Part, Table
from planrunner_hal.mock.maths import Maths, Values
from planrunner_hal.mock.scene import Ambient, Emitter
from planrunner_hal.terms import MILLIWATT, Arrangement, Polarisation, Span

_ANY_FREQUENCY = Span(0.0, float("inf"))


@dataclass(frozen=True)
class Wire:
    """A `Coupling` that hands a voltage on as it is, and lets no field in."""

    def pickup(self, ambient: Ambient) -> float:
        return 0.0

    def coupling(
        self, emitter: Emitter, frequency: Values, azimuth: Values, height: Values, xp: Maths
    ) -> Values:
        return 1.0

    def most(self, emitter: Emitter) -> float:
        return 1.0


def wired_carrier(frequency: float, power: float) -> Emitter:
    """Along a wire, an emitter's `erp` stands for its level in dBµV."""
    return Emitter(frequency=frequency, erp=power + MILLIWATT)


def wired_chain(arrangement: Arrangement, chains: Mapping[str, Chain], heard: Chain) -> Chain:
    """All that lies between generator and receiver. `heard` is the path that a switch selects."""
    wired = arrangement.wired
    assert wired
    if wired.feed:
        parts = [*reversed(_two_ports(chains[wired.feed])), *_two_ports(heard)]
    else:
        pad = Part("attenuator", dict.fromkeys(Polarisation, Table((0.0,), (wired.pads,))))
        part = chains[arrangement.path].parts[wired.element]
        parts = [pad, pad] if wired.through else [pad, part, pad]
    return replace(heard, span=_ANY_FREQUENCY, parts=parts)


def _two_ports(chain: Chain) -> list[Part]:
    return [part for part in chain.parts if not part.kind.endswith(("antenna", "probe"))]
