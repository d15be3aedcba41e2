"""Which physics joins a source to the receiver, in each arrangement."""

import math
from dataclasses import replace

from planrunner_hal.mock.chain import Chain
from planrunner_hal.mock.faults import SiteError
from planrunner_hal.mock.loops import LoopAntenna, LoopSystem
from planrunner_hal.mock.scene import CombTraits, Emitter, Harmonics, Ripple
from planrunner_hal.mock.site import Coupling, FacingLink, Link
from planrunner_hal.terms import Arrangement, Comb, Polarisation, Site, Substitute


def link_for(
    arrangement: Arrangement,
    polarisation: Polarisation,
    ripple: Ripple | None = None,
    chain: Chain | None = None,
    errors: tuple[SiteError, ...] = (),
) -> Coupling:
    if arrangement.site is Site.LOOP_SYSTEM:
        wired = chain.loop if chain else None
        return LoopSystem(arrangement, wired or arrangement.loop_axis or "x")
    if arrangement.loop_axis or arrangement.loop_angle is not None:
        return LoopAntenna(arrangement)
    position = arrangement.substitute.position if arrangement.substitute else ""
    errors = tuple(
        each
        for each in errors
        if each.polarisation in (None, polarisation) and each.position in ("", position)
    )
    kind = FacingLink if position and arrangement.site is Site.FAR else Link
    return kind(arrangement, polarisation, ripple, chain.phase_centre if chain else None, errors)


def comb_generator(comb: Comb, traits: CombTraits, top: float) -> Emitter:
    """With its lines up to `top`."""
    return Emitter(
        frequency=comb.spacing + traits.offset,
        erp=traits.erp,
        height=comb.height,
        polarisation=comb.polarisation,
        harmonics=Harmonics(highest=math.ceil(top / comb.spacing)),
    )


def transmitter(
    arrangement: Arrangement, antenna: Substitute, feed: Chain, frequency: float, power: float
) -> tuple[Emitter, Arrangement]:
    """The generator's carrier of `power` dBm as an emitter, and how the receiver stands to it."""
    toward, sideways, up = antenna.offset
    emitter = Emitter(
        frequency=frequency,
        erp=power + 90 + feed.gain(antenna.polarisation, frequency),
        height=antenna.height + up,
        polarisation=antenna.polarisation,
    )
    distance = math.hypot(arrangement.distance - toward, sideways)
    return emitter, replace(arrangement, distance=distance, on_side=False)
