"""Levelling the generator in a closed loop. It is on only inside `transmitting`."""

from dataclasses import dataclass
from functools import partial

from planrunner.documents.bench import SignalPath
from planrunner.engine.steps import Context
from planrunner.measure.control.station import Station
from planrunner.measure.records import Measurement, Position, ReceiverSettings
from planrunner.measure.search.scans import trace_pattern
from planrunner.measure.setup.limits import final_detectors
from planrunner.measure.signals.kinds import signal_for
from planrunner.methods.generator import carrier_detector, transmitting
from planrunner.methods.substitution.sightline import Levelled, Offset, Shifted, Sightline
from planrunner.units import format_frequency
from planrunner_hal.protocols import FrontEnd
from planrunner_hal.terms import Detector, Span

CLEARANCE = 20.0  # dB of the carrier over all else on its frequency (7.5.4.1)
TOLERANCE = 0.2  # dB
DWELL = 0.05
_CAUTION = 6.0  # dB under the level for free space, as a ground plane can add that much
_LARGEST_STEP = 15.0
_MOST_STEPS = 12


@dataclass(frozen=True)
class Transmitter:
    """One transmitting path of a sightline, over the span that it serves."""

    sightline: Sightline
    feed: SignalPath
    span: Span

    def calibrate(self, context: Context) -> None:
        """Any quiet frequency near a calibration point will do."""
        for frequency in self.sightline.grid(self.span):
            carriers = [frequency * (1 + share) for share in (0, 0.004, -0.004, 0.01, -0.01)]
            level = partial(self._level, context, frequency, carriers, None)
            context.item(f"{frequency:.0f}", Levelled, level)

    def check_site(self, offset: Offset, context: Context) -> None:
        for centre in context.inputs.all(Levelled):
            if centre.reached:
                check = partial(self._shifted, context, centre, offset)
                context.item(f"{centre.frequency:.0f}", Shifted, check)

    def substitute(self, context: Context) -> None:
        """Where the EUT stays on, the carrier goes a bandwidth or two beside its emission."""
        setup = self.sightline.setup
        beside = (0,) if setup.job.plan.eut.can_switch_off else (1, -1, 2, -2)
        finals = sorted(context.inputs.all(Measurement), key=self._reading)
        for frequency, measured in {each.frequency: each for each in finals}.items():
            if frequency in self.span:
                carriers = [frequency + each * setup.bandwidth for each in beside]
                level = partial(self._level, context, frequency, carriers, measured)
                context.item(f"{frequency:.3f}", Levelled, level)

    def _reading(self, measured: Measurement) -> float:
        """On the detector that decides."""
        wanted = final_detectors(self.sightline.setup, measured.frequency)
        return next(
            measured.readings[d] for d in (*wanted, Detector.PEAK) if d in measured.readings
        )

    def _level(
        self,
        context: Context,
        frequency: float,
        carriers: list[float],
        measured: Measurement | None,
    ) -> Levelled:
        """Aim at the EUT's reading, or higher if that is too near the noise or an ambient."""
        sightline = self.sightline
        station = self._station(context, frequency, measured.position if measured else None)
        carrier, background = _quietest(station, [self.span.clamp(each) for each in carriers])
        aim = max(background + CLEARANCE, self._reading(measured) if measured else background)
        with transmitting(context) as generator:
            least, most = generator.abilities.power.start, generator.abilities.power.stop
            allowed = Span(least, min(most, sightline.max_power))
            power = allowed.clamp(aim + sightline.free_space(carrier, self.feed) - _CAUTION)
            if sightline.setup.heights and sightline.setup.heights.width:
                generator.emit(carrier, round(power, 2))
                _seek_height(station, carrier)
            for _ in range(_MOST_STEPS):
                level = round(power, 2)
                generator.emit(carrier, level)
                reading = _read(station, carrier)
                power = allowed.clamp(level + min(aim - reading, _LARGEST_STEP))
                if abs(aim - reading) <= TOLERANCE / 2 or power == level:
                    break
        return Levelled(
            setup=sightline.setup.site_key,
            frequency=frequency,
            of_final=measured is not None,
            carrier=carrier,
            feed=self.feed.id,
            power=level,
            reading=reading,
            aim=aim,
            reached=abs(aim - reading) <= TOLERANCE and not station.receiver.overloaded,
            height=station.positioners.position().height,
        )

    def _shifted(self, context: Context, centre: Levelled, offset: Offset) -> Shifted:
        station = self._station(context, centre.frequency, None)
        with transmitting(context) as generator:
            generator.emit(centre.carrier, centre.power)
            change = _read(station, centre.carrier) - centre.reading
        return Shifted(setup=centre.setup, frequency=centre.frequency, offset=offset, change=change)

    def _station(self, context: Context, frequency: float, position: Position | None) -> Station:
        setup, receiver = self.sightline.setup, context.rig.receiver.abilities
        front_end = FrontEnd(attenuation=receiver.attenuations[0])
        activity = f"transmitting at {format_frequency(frequency)}"
        station = Station(context, setup, front_end, activity)
        height = position.height if position else setup.rows[0].height
        station.positioners.go_to(Position(None, height, self.sightline.polarisation))
        return station


def _read(station: Station, frequency: float) -> float:
    used = carrier_detector(station.setup.job)
    return station.receiver.read(frequency, DWELL, (used,))[used]


def _quietest(station: Station, frequencies: list[float]) -> tuple[float, float]:
    """The first frequency that is about as quiet as any, and its reading."""
    rounded = dict.fromkeys(float(round(each)) for each in frequencies)
    readings = {each: _read(station, each) for each in rounded}
    return next(each for each in readings.items() if each[1] <= min(readings.values()) + 1)


def _seek_height(station: Station, carrier: float) -> None:
    """The transmitting antenna has its maximum at another height than the EUT's source."""
    settings = ReceiverSettings(
        frequency=carrier,
        span=station.setup.around(Span(carrier, carrier), 1.0),
        bandwidth=station.setup.bandwidth,
        signal_type="steady",
        detector=carrier_detector(station.setup.job),
    )
    position = Position(None, None, station.setup.polarisations[0])
    station.positioners.go_to(
        trace_pattern(signal_for(station, settings), "height", position).position
    )
