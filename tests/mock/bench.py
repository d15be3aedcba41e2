"""Small mock rigs for the tests."""

from planrunner_hal.abilities import RigAbilities
from planrunner_hal.mock.chain import Chain, Part, Table
from planrunner_hal.mock.rig import mock_rig
from planrunner_hal.mock.scene import Emitter, Scene
from planrunner_hal.protocols import FrontEnd, Sweep, Tuning
from planrunner_hal.terms import Arrangement, Detector, Polarisation, Site, Span

FREQUENCY = 125e6
FREE_SPACE = 7.3576  # field less ERP at 3 m, with no ground: 16.9 − 20·lg 3


def part(kind, value):
    return Part(kind, dict.fromkeys(Polarisation, Table((0.0, 1e12), (value, value))))


def chain(*parts, id="path", **more):
    """With no parts, an antenna of 0 dB/m: readings are then field strengths."""
    return Chain(id=id, span=Span(9e3, 18e9), parts=parts or [part("antenna", 0.0)], **more)


def rig_of(*emitters, path=None, site=Site.FAR, distance=3.0, abilities=None, seed=0, **scene):
    rig = mock_rig(
        Scene(emitters=emitters, **scene), [path or chain()], abilities or RigAbilities(), seed=seed
    )
    rig.operator.arrange(Arrangement(site=site, distance=distance, path="path"), "")
    return rig


def giving(field, frequency=FREQUENCY, **more):
    """An emitter whose peak field is `field` in the rig as `rig_of` leaves it."""
    return Emitter(frequency=frequency, erp=field - FREE_SPACE, **more)


def read(rig, detector=Detector.PEAK, *, frequency=FREQUENCY, bandwidth=120e3, dwell=1.0, **front):
    tuning = Tuning(
        frequency=frequency,
        bandwidth=bandwidth,
        dwell=dwell,
        detectors=(detector,),
        front_end=FrontEnd(**front),
    )
    return rig.receiver.read(tuning).levels[detector]


def move(axis, target):
    axis.start(target)
    axis.wait()


def sweep(rig, start=30e6, stop=1e9, *, bandwidth=120e3, step=60e3, dwell=1e-6, **more):
    request = Sweep(span=Span(start, stop), bandwidth=bandwidth, step=step, dwell=dwell, **more)
    return rig.receiver.sweep(request)
