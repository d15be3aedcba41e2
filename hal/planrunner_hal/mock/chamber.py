"""The chamber: its present set-up, and the level at the receiver at any instant.

Nothing here takes time or checks a request. The mock instruments do that, and so do the
simulator's, on top of the same physics.
"""

import math
import random
from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from planrunner_hal.mock.axes import MockAxis, MockMast
from planrunner_hal.mock.bands import Band, band_at
from planrunner_hal.mock.chain import Chain
from planrunner_hal.mock.detection import detect
from planrunner_hal.mock.links import comb_generator, link_for, transmitter
from planrunner_hal.mock.maths import ARRAYS, FLOATS, Maths, Values
from planrunner_hal.mock.noise import noise_reading, superpose
from planrunner_hal.mock.scene import Scene
from planrunner_hal.mock.site import Link
from planrunner_hal.mock.sources import Look, Source, broadcast_of, lines_of
from planrunner_hal.mock.view import Tuned, View, compression
from planrunner_hal.mock.wires import Wire, wired_carrier, wired_chain
from planrunner_hal.protocols import FrontEnd, Reading, Samples, Trace, Tuning
from planrunner_hal.terms import Arrangement, Detector, EutState, Polarisation, Site

Floats = NDArray[np.float64]
_NEVER_ZERO = 2**-54  # added to a uniform draw, so that its logarithm exists


class Chamber:
    """It starts as a 3 m semi-anechoic chamber on the first path, with the EUT just switched on."""

    def __init__(
        self,
        scene: Scene,
        chains: Sequence[Chain],
        turntable: MockAxis,
        mast: MockMast,
        *,
        seed: int,
        start_time: float,
    ) -> None:
        self.chains = {chain.id: chain for chain in chains}
        self.arrangement = Arrangement(site=Site.SAC, distance=3.0, path=chains[0].id)
        self.eut = EutState()
        self.carrier: tuple[float, float] | None = None  # the generator's, in hertz and dBm
        self._switched_on = start_time
        self._switched_to: Chain | None = None
        self._scene, self._turntable, self._mast, self._seed = scene, turntable, mast, seed
        self._chance = random.Random(f"noise {seed}")
        self._chances = np.random.default_rng(self._chance.getrandbits(64))
        self._views: dict[Polarisation, View] = {}

    def arrange(self, arrangement: Arrangement) -> None:
        if arrangement != self.arrangement:
            self.arrangement, self._views = arrangement, {}

    def run_eut(self, state: EutState, now: float) -> None:
        if state.on and not self.eut.on:
            self._switched_on = now
        if state != self.eut:
            self.eut, self._views = state, {}

    def generate(self, carrier: tuple[float, float] | None) -> None:
        if carrier != self.carrier:
            self.carrier, self._views = carrier, {}

    def switch_to(self, chain: Chain) -> None:
        if chain is not self._switched_to:
            self._switched_to, self._views = chain, {}

    def reading(self, tuning: Tuning, start: float) -> Reading:
        """All of a tuning's detectors, in one dwell."""
        tuned = self._view().at(tuning.frequency, tuning.bandwidth, tuning.front_end)
        look = self._look(tuning.frequency, start, tuning.dwell, start, start, FLOATS)
        passed, overloaded = compression(look, tuned.loads)
        band, chance = band_at(tuning.frequency), self._chance.random() + _NEVER_ZERO
        levels = {
            detector: _level(look, tuned, detector, band, tuning.bandwidth, passed, chance)
            for detector in tuning.detectors
        }
        return Reading(levels=levels, overloaded=overloaded)

    def levels(
        self,
        frequencies: Floats,
        starts: Floats,
        dwell: float,
        bandwidth: float,
        detector: Detector,
        front_end: FrontEnd,
    ) -> Trace:
        """A level at each of some ascending frequencies, whose dwells begin at ascending times."""
        tuned = self._view().across(frequencies.tobytes(), bandwidth, front_end)
        look = self._look(frequencies, starts, dwell, starts[0], starts[-1], ARRAYS)
        passed, overloaded = compression(look, tuned.loads)
        band = band_at(float(frequencies[0] + frequencies[-1]) / 2)
        chance = self._chances.random(len(frequencies)) + _NEVER_ZERO
        levels = _level(look, tuned, detector, band, bandwidth, passed, chance)
        return Trace(frequencies=frequencies, levels=levels, overloaded=overloaded)

    def samples(self, tuning: Tuning, start: float, count: int) -> Samples:
        """The envelope at even instants of a dwell: phasors and Gaussian noise, added."""
        tuned = self._view().at(tuning.frequency, tuning.bandwidth, tuning.front_end)
        times = start + (np.arange(count) + 0.5) * (tuning.dwell / count)
        look = self._look(tuning.frequency, times, 0.0, start, start + tuning.dwell, ARRAYS)
        passed, overloaded = compression(look, tuned.loads)
        eut, ambient, noise = detect(look, tuned.heard, Detector.RMS, band_at(tuning.frequency))
        beat = np.exp(1j * self._chances.uniform(0, math.tau, count))
        hiss = self._chances.standard_normal(2 * count).view(np.complex128)
        signal = np.sqrt(passed) * (np.sqrt(eut) + np.sqrt(ambient) * beat)
        envelope = abs(signal + hiss * np.sqrt((noise * passed + tuned.noise) / 2))
        return Samples(levels=10 * np.log10(envelope**2 * tuned.gain), overloaded=overloaded)

    def _look(
        self, frequency: Values, start: Values, dwell: float, first: float, last: float, xp: Maths
    ) -> Look:
        end = last + dwell
        turntable, mast = self._turntable.track(first, end), self._mast.track(first, end)
        return Look(frequency, start, dwell, turntable, mast, xp)

    def _view(self) -> View:
        polarisation = self._mast.orientation
        if polarisation not in self._views:
            chain = self._chain()
            if self.arrangement.wired:
                chain, sources = wired_chain(self.arrangement, self.chains, chain), self._by_wire()
            else:
                sources = self._sources(polarisation, chain)
            budget = partial(chain.budget, polarisation, self.arrangement.pad)
            self._views[polarisation] = View(sources, chain.span, budget, self._scene.receiver)
        return self._views[polarisation]

    def _chain(self) -> Chain:
        """A path that runs through the switch is heard only while the switch selects it."""
        connected = self.chains[self.arrangement.path]
        return self._switched_to if connected.port and self._switched_to else connected

    def _by_wire(self) -> list[Source]:
        if not self.carrier:
            return []
        return [*lines_of(wired_carrier(*self.carrier), "generator", None, 0.0, Wire())]

    def _sources(self, polarisation: Polarisation, chain: Chain) -> list[Source]:
        ripple, errors = self._scene.ripple, self._scene.site_errors
        link = link_for(self.arrangement, polarisation, ripple, chain, errors)
        sources: list[Source] = [
            broadcast_of(ambient, f"ambient {number} {self._seed}", link)
            for number, ambient in enumerate(self._scene.ambient)
        ]
        for number, emitter in enumerate(self._scene.emitters):
            if emitter.pattern and not isinstance(link, Link):
                continue  # a table of the electric field says nothing of what a loop reads
            if emitter.emits(self.eut, self.arrangement.layout):
                seed = f"emitter {number} {self._seed}"
                sources += lines_of(emitter, seed, self.eut.voltage, self._switched_on, link)
        if comb := self.arrangement.comb:
            emitter = comb_generator(comb, self._scene.comb, chain.span.stop)
            sources += lines_of(emitter, "comb", None, 0.0, link)
        antenna = self.arrangement.substitute
        if self.carrier and antenna and antenna.path:
            feed = self.chains[antenna.path]
            emitter, seen = transmitter(self.arrangement, antenna, feed, *self.carrier)
            link = link_for(seen, polarisation, ripple, chain, errors)
            sources += lines_of(emitter, "generator", None, 0.0, link)
        return sources


def _level(
    look: Look,
    tuned: Tuned,
    detector: Detector,
    band: Band,
    bandwidth: float,
    passed: Values,
    chance: Values,
) -> Values:
    xp = look.xp
    eut, ambient, noise = detect(look, tuned.heard, detector, band)
    if tuned.loads:
        eut, ambient, noise = eut * passed, ambient * passed, noise * passed
    scatter = noise_reading(detector, band, bandwidth, look.dwell, chance, xp)
    power = superpose(detector, eut, ambient, (noise + tuned.noise) * scatter, xp)
    return 10 * xp.log10(power * tuned.gain)
