"""Measuring by hand: the receiver and the axes, for a person who chooses each step."""

from msgspec import Struct
from msgspec.structs import replace

from planrunner.engine.steps import Context
from planrunner.measure.analysis.traces import NOTHING
from planrunner.measure.control.station import Station
from planrunner.measure.records import ManualReading, Peak, Position, Target
from planrunner.measure.search import thorough
from planrunner.measure.setup.limits import final_detectors
from planrunner.measure.setup.model import Setup
from planrunner.measure.setup.sweeps import READING, legal_sweep, more_attenuation, sweep_time
from planrunner.measure.signals.kinds import signal_for
from planrunner.measure.signals.signal import SETTLING, first_settings
from planrunner.problems import InputError, Problem
from planrunner.results.levels import chain_terms
from planrunner.standard.microwave import MICROWAVE
from planrunner.units import format_frequency, format_span
from planrunner_hal.protocols import Axis, FrontEnd
from planrunner_hal.terms import Detector, Polarisation, Span

_USUAL_ATTENUATION = 10.0
_LONGEST_SWEEP = 3.0  # seconds; a slower trace could not be followed while the axes move
_METERED = (Detector.QUASI_PEAK, Detector.CISPR_AVERAGE)


class Dial(Struct, frozen=True, kw_only=True):
    """What the receiver is set to."""

    frequency: float
    span: float | None = None  # of the trace; None is the whole range
    detector: Detector = Detector.PEAK
    attenuation: float = 0.0
    preamplifier: bool = False


class Place(Struct, frozen=True, kw_only=True):
    """Where the axes are, or are to go. None is unknown, or stays as it is."""

    azimuth: float | None = None
    height: float | None = None
    polarisation: Polarisation | None = None


def first_dial(setup: Setup, frequency: float) -> Dial:
    """As the plan would take a final there."""
    stated, receiver = setup.job.test.receiver, setup.job.abilities.receiver
    usual = Detector.PEAK if MICROWAVE.covers(setup.span) else Detector.QUASI_PEAK
    wanted = (*final_detectors(setup, frequency), usual, Detector.PEAK)
    attenuation = _USUAL_ATTENUATION if stated.attenuation is None else stated.attenuation
    return Dial(
        frequency=frequency,
        detector=next(each for each in wanted if each in receiver.detectors),
        attenuation=more_attenuation(receiver, 0.0, attenuation),
        preamplifier=bool(stated.preamplifier),
    )


def check_dial(setup: Setup, dial: Dial) -> None:
    receiver = setup.job.abilities.receiver
    if dial.frequency not in setup.span:
        message = f"{format_frequency(dial.frequency)} is outside this antenna's range"
        raise InputError(Problem(message, f"Tune from {format_span(setup.span)}."))
    if dial.detector not in receiver.detectors:
        message = f"the receiver has no {dial.detector} detector"
        raise InputError(Problem(message, f"Use one of: {', '.join(sorted(receiver.detectors))}."))
    lacks_gain = dial.preamplifier and not receiver.has_preamplifier
    if lacks_gain or dial.attenuation not in receiver.attenuations:
        raise InputError(Problem("the receiver has no such input setting", "Choose another."))


def check_place(setup: Setup, place: Place) -> None:
    abilities = setup.job.abilities
    for name, unit, used, axis, target in (
        ("turntable", "°", setup.azimuths, abilities.turntable, place.azimuth),
        ("mast", " m", setup.heights, abilities.mast, place.height),
    ):
        if target is not None and not used:
            raise InputError(Problem(f"this set-up has no {name}", "Leave that position out."))
        if target is not None and target not in axis.travel:
            ends = f"{axis.travel.start:g}{unit} to {axis.travel.stop:g}{unit}"
            raise InputError(Problem(f"the {name} can't go to {target:g}{unit}", f"Use {ends}."))
    if place.polarisation and not setup.heights:
        raise InputError(Problem("this antenna has no polarisation", "Leave it out."))


class Panel:
    """Nothing moves unless `move` or `maximise` is called."""

    def __init__(self, context: Context, setup: Setup, dial: Dial) -> None:
        self.setup, self._rig = setup, context.rig
        self._station = Station(context, setup, FrontEnd(), "measuring by hand")
        self.tune(dial)

    def tune(self, dial: Dial) -> None:
        check_dial(self.setup, dial)
        self._dial, receiver = dial, self._station.receiver
        receiver.front_end = FrontEnd(attenuation=dial.attenuation, preamplifier=dial.preamplifier)

    @property
    def dial(self) -> Dial:
        """An overload may have changed the input settings."""
        now = self._station.receiver.front_end
        return replace(self._dial, attenuation=now.attenuation, preamplifier=now.preamplifier)

    @property
    def span(self) -> Span:
        centre, width = self._dial.frequency, self._dial.span
        bandwidths = max((width or 0.0) / self.setup.bandwidth / 2, 1.0)
        return self.setup.around(Span(centre, centre), bandwidths) if width else self.setup.span

    def place(self) -> Place:
        """Nobody is asked: an axis that a person moves may be in an unknown place."""
        rig, setup = self._rig, self.setup
        azimuth, height = (
            _position_of(axis) if used else None
            for used, axis in ((setup.azimuths, rig.turntable), (setup.heights, rig.mast))
        )
        side = rig.mast.polarisation() if setup.heights else None
        return Place(azimuth=azimuth, height=height, polarisation=side)

    def move(self, place: Place) -> None:
        """Set off, and return while the axes still move."""
        check_place(self.setup, place)
        rig = self._rig
        if place.polarisation:
            self.halt()
            rig.mast.polarise(place.polarisation)
        moves = ((rig.mast, place.height), (rig.turntable, place.azimuth))
        for axis, target in sorted(moves, key=lambda each: not each[0].abilities.manual):
            if target is not None:
                if axis.abilities.manual:
                    self.halt()  # nothing may move while a person is in the chamber
                axis.start(target)

    def halt(self) -> None:
        for axis in (self._rig.turntable, self._rig.mast):
            if axis.moving():
                axis.stop()

    def sweep(self) -> None:
        """One trace. It has the peak detector where the chosen one would be too slow."""
        receiver, setup, span = self._station.receiver, self.setup, self.span
        step = max(min(setup.step, span.width / 400), setup.bandwidth / 8)
        sweeps = [
            legal_sweep(
                span, setup.bandwidth, receiver.abilities, step=step, seconds=READING, detector=each
            )
            for each in (self._dial.detector, Detector.PEAK)
            if each not in _METERED
        ]
        quick = (each for each in sweeps if sweep_time(each, receiver.abilities) <= _LONGEST_SWEEP)
        receiver.sweep(next(quick, sweeps[-1]))
        for axis in (self._rig.turntable, self._rig.mast):
            axis.moving()  # which finds a stall, and leads a move on

    def read(self) -> None:
        detector = self._dial.detector
        dwell = SETTLING if detector in _METERED else READING
        self._station.receiver.read(self._dial.frequency, dwell, (detector,))

    def maximise(self) -> None:
        """Go to where the tuned signal is strongest, and tune to its exact frequency."""
        setup, frequency, here = self.setup, self._dial.frequency, self.place()
        self.halt()
        height = here.height or (setup.heights.start if setup.heights else None)
        peak = Peak(
            frequency=frequency,
            span=Span(frequency, frequency),
            reading=NOTHING,
            position=Position(here.azimuth, height, here.polarisation or setup.polarisations[0]),
            signal_type="steady",
            worst={},
        )
        target = Target(setup=setup.key, number=0, peak=peak, settings=first_settings(setup, peak))
        best = thorough.strongest(self._station, target)
        self._station.positioners.go_to(best)
        frequency, _ = signal_for(self._station, target.settings).zoom()
        self._dial = replace(self._dial, frequency=frequency)

    def take(self, dwell: float, note: str = "") -> ManualReading:
        """A reading with the axes at rest, by the dial's detector and those of the limits."""
        setup, receiver, frequency = self.setup, self._station.receiver, self._dial.frequency
        for axis in (self._rig.turntable, self._rig.mast):
            axis.wait()
        here = self.place()
        factors = {tuple(chain_terms(setup.path, frequency, each)) for each in Polarisation}
        if setup.heights and not here.polarisation and len(factors) > 1:
            message = "the antenna's polarisation is not known, and its factor depends on it"
            raise InputError(Problem(message, "Choose a polarisation first."))
        wanted = (Detector.PEAK, self._dial.detector, *final_detectors(setup, frequency))
        detectors = tuple(e for e in dict.fromkeys(wanted) if e in receiver.abilities.detectors)
        dwell = max(dwell, SETTLING if set(detectors) & set(_METERED) else 0.0)
        receiver.overloaded = False
        readings = receiver.read(frequency, dwell, detectors)
        return ManualReading(
            setup=setup.key,
            number=0,
            frequency=frequency,
            wandered=Span(frequency, frequency),
            position=Position(
                here.azimuth, here.height, here.polarisation or setup.polarisations[0]
            ),
            bandwidth=setup.bandwidth,
            readings=readings,
            seconds=dwell,
            front_end=receiver.front_end,
            threshold=NOTHING,
            signal_type="unsteady",  # nothing is known of it, so nothing is assumed
            interval=0.0,
            cuts=(),
            flag="overload" if receiver.overloaded else "",
            note=note,
            polarisation=here.polarisation,
            detector=self._dial.detector,
        )


def _position_of(axis: Axis) -> float | None:
    return getattr(axis, "known", None) if axis.abilities.manual else axis.position()
