"""What the IF filter makes of each kind of signal."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

from planrunner_hal.mock.bands import band_at
from planrunner_hal.mock.envelope import NOISE_LIKE, STEADY, Envelope
from planrunner_hal.mock.filters import GAUSSIAN, IMPULSE_BANDWIDTH, Filter
from planrunner_hal.mock.maths import FLOATS, Maths, Values, power_of
from planrunner_hal.mock.scene import Ambient, Signal

_NOISE_CREST = 10.0  # dB from a noise-like emission's RMS value up to its `erp`
_PULSE_LOBE = 1.2  # the 6 dB width of a pulse's spectrum, times its duration


@dataclass(frozen=True, kw_only=True)
class Response:
    width: float  # of its two skirts together, at −6 dB
    shape: Filter = GAUSSIAN  # of those skirts
    flat: float = 0.0  # how far either side of the centre the skirts begin
    gain: float = 0.0  # dB
    envelope: Envelope = STEADY
    fill: Envelope = STEADY  # a much faster envelope that multiplies the first
    is_noise: bool = False  # adds to the receiver's noise, and scatters as that does

    @property
    def reach(self) -> float:
        """How far off tune it is 150 dB down."""
        return self.flat + self.shape.reach * self.width

    @property
    def mean_power(self) -> float:
        """On tune, against the power that `erp` or `level` states."""
        return float(power_of(self.gain) * self.envelope.mean_power * self.fill.mean_power)

    def off_tune(self, offset: Values, xp: Maths) -> Values:
        """The change in dB at some offset from its centre."""
        beyond = abs(offset) - self.flat
        return self.gain + self.shape.skirt(beyond * (beyond > 0) / self.width, xp)


@lru_cache(maxsize=1024)
def signal_response(signal: Signal, frequency: float, bandwidth: float, shape: Filter) -> Response:
    response = _response(signal, frequency, bandwidth, shape)
    # A spectrum that is wider than the filter shows its own skirts, which are Gaussian.
    if shape is GAUSSIAN or response.width > math.sqrt(2) * bandwidth:
        return response
    return replace(response, shape=shape)


def _response(signal: Signal, frequency: float, bandwidth: float, shape: Filter) -> Response:
    match signal.kind:
        case "cw":
            return Response(width=bandwidth)
        case "am":
            return _amplitude_modulated(signal, bandwidth, shape)
        case "pulsed" | "intermittent":
            return _keyed(signal, bandwidth)
        case "broadband":
            return _broadband(signal, frequency, bandwidth)
        case "spread-spectrum":
            return _spread(signal, frequency * signal.spread / 100, bandwidth)


@lru_cache(maxsize=1024)
def ambient_response(ambient: Ambient, bandwidth: float, shape: Filter) -> Response:
    response = signal_response(ambient.signal, ambient.frequency, bandwidth, shape)
    if not ambient.bandwidth:
        return response
    stated_in = min(band_at(ambient.frequency).bandwidth, ambient.bandwidth)
    return replace(
        response,
        flat=ambient.bandwidth / 2,
        gain=10 * math.log10(min(bandwidth, ambient.bandwidth) / stated_in),
        fill=NOISE_LIKE if ambient.bandwidth > bandwidth else STEADY,
    )


def _amplitude_modulated(
    signal: Signal, bandwidth: float, shape: Filter, count: int = 64
) -> Response:
    depth = signal.depth / 100
    passed = depth * 10 ** (shape.skirt(signal.rate / bandwidth, FLOATS) / 20)
    swing = (1 - passed * math.cos(math.tau * step / count) for step in range(count))
    steps = [(level / (1 + depth), 1 / (signal.rate * count)) for level in swing]
    return Response(width=bandwidth, envelope=Envelope(steps))


def _keyed(signal: Signal, bandwidth: float) -> Response:
    period, duration = signal.period, signal.duration
    rise = 1 / (IMPULSE_BANDWIDTH * bandwidth)
    if duration > 20 * rise:
        envelope = Envelope([(1.0, duration), (0.0, period - duration)])
    else:

        def edge(time: float) -> float:
            return math.erf(math.sqrt(math.pi) * time / rise) / 2

        def pulse(time: float) -> float:
            return edge(time + duration / 2) - edge(time - duration / 2)

        envelope = _train(pulse, duration / 2 + 1.5 * rise, period, order=1)
    return Response(width=math.hypot(bandwidth, _PULSE_LOBE / duration), envelope=envelope)


def _broadband(signal: Signal, frequency: float, bandwidth: float) -> Response:
    def width(bandwidth: float) -> float:
        return math.hypot(bandwidth, signal.bandwidth)

    def caught(bandwidth: float) -> float:
        """The filter and the hump in series: as wide as the narrower of them."""
        return bandwidth * signal.bandwidth / width(bandwidth)

    change = 10 * math.log10(caught(bandwidth) / caught(band_at(frequency).bandwidth))
    if not signal.rate:
        return Response(width=width(bandwidth), gain=change - _NOISE_CREST, is_noise=True)
    pulses = _gaussian_train(1.0, 1 / (IMPULSE_BANDWIDTH * caught(bandwidth)), 1 / signal.rate)
    return Response(width=width(bandwidth), gain=2 * change, envelope=pulses)


def _spread(signal: Signal, width: float, bandwidth: float) -> Response:
    """The carrier crosses the filter twice in each cycle, perhaps too fast to fill it."""
    impulse, speed = IMPULSE_BANDWIDTH * bandwidth, 2 * width * signal.rate
    height = (1 + (speed / impulse**2) ** 2) ** -0.25
    pulses = _gaussian_train(height, math.hypot(impulse / speed, 1 / impulse), 0.5 / signal.rate)
    return Response(width=bandwidth, flat=width / 2, envelope=pulses)


def _gaussian_train(height: float, length: float, period: float) -> Envelope:
    """Gaussian pulses, each with the area of a rectangle of this height and length."""

    def pulse(time: float) -> float:
        return height * math.exp(-math.pi * (time / length) ** 2)

    return _train(pulse, 1.5 * length, period, order=2)


def _train(
    pulse: Callable[[float], float], reach: float, period: float, order: int, count: int = 31
) -> Envelope:
    """Pulses that die out within ±reach. Where they overlap, amplitudes (order 1) or powers add.

    No overlap reads over the emission's peak value.
    """
    if reach > 10 * period:  # they have merged into a steady level
        step = 2 * reach / count
        area = sum(pulse((k - count // 2) * step) ** order for k in range(count)) * step
        return Envelope([(min((area / period) ** (1 / order), 1.0), period)])
    busy, overlaps = min(2 * reach, period), math.ceil(reach / period)

    def level(time: float) -> float:
        total = sum(pulse(time + k * period) ** order for k in range(-overlaps, overlaps + 1))
        return min(math.pow(total, 1 / order), 1.0)

    steps = [(level((k - count // 2) * busy / count), busy / count) for k in range(count)]
    return Envelope([*steps, (0.0, period - busy)])
