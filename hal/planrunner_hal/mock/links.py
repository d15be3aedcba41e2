"""Which physics joins a source to the receiver, in each arrangement."""

import math
from dataclasses import replace

from planrunner_hal.mock.chain import Chain
from planrunner_hal.mock.loops import LoopAntenna, LoopSystem
from planrunner_hal.mock.scene import Emitter, Ripple
from planrunner_hal.mock.site import Coupling, Link
from planrunner_hal.terms import Arrangement, Polarisation, Site, Substitute


def link_for(
    arrangement: Arrangement,
    polarisation: Polarisation,
    ripple: Ripple | None = None,
    chain: Chain | None = None,
) -> Coupling:
    if arrangement.site is Site.LOOP_SYSTEM:
        wired = chain.loop if chain else None
        return LoopSystem(arrangement, wired or arrangement.loop_axis or "x")
    if arrangement.loop_axis or arrangement.loop_angle is not None:
        return LoopAntenna(arrangement)
    return Link(arrangement, polarisation, ripple, chain.phase_centre if chain else None)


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
