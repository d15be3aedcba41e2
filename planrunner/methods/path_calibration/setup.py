"""Which element is calibrated, at which frequencies, and with how much power."""

import math
from dataclasses import replace

from planrunner.documents.bench import Element
from planrunner.documents.upkeep import PathCalibrationTest
from planrunner.measure.setup.job import Job
from planrunner.measure.setup.model import Setup, Stretch, fixed_setups, stretches
from planrunner.methods.upkeep.carrier import Carriers, highest_power, within_ceiling
from planrunner_hal.terms import Arrangement, Site

Calibration = Job[PathCalibrationTest]

PADS = 10.0  # dB at each end, so that the element sees 50 Ω
_RIPPLE_STEP = 2.5e6  # a quarter of the period of the ripple in 10 m of cable
_USUAL_POINTS = 2000
_SHARE = 0.05  # of the frequency: the step where that is finer
_SMALL_SIGNAL = -40.0  # dBm at a preamplifier's input


def element_of(job: Calibration) -> Element:
    (index,) = job.test.elements_in(job.bench)
    return job.bench.path(job.test.path).chain[index]


def label(job: Calibration) -> str:
    element = element_of(job)
    names = ", ".join(filter(None, (element.name, element.serial)))
    return f"the {element.kind} ({names})" if names else f"the {element.kind}"


def widest_step(test: PathCalibrationTest) -> float:
    return test.step or max(_RIPPLE_STEP, test.range.width / _USUAL_POINTS)


def bands(job: Calibration) -> list[Stretch]:
    """The range, split only where the receiver's band changes."""
    return stretches(job, [replace(job.bench.paths[0], range=job.test.range)])


def carriers(job: Calibration) -> list[Carriers]:
    """An element may be calibrated beyond the range of its path."""
    path = replace(job.bench.path(job.test.path), range=job.test.range)
    # No site takes part, but an arrangement has to name one.
    arrangement = Arrangement(site=job.bench.site.type or Site.SAC, distance=3.0, path="")
    left, found = _frequencies(job.test), []
    for setup in fixed_setups(job, [path], arrangement, ""):
        own = tuple(each for each in left if each in setup.span)
        left = left[len(own) :]
        powers = tuple(_power(job, setup, each) for each in own)
        found += [Carriers(setup.site_key, setup, own, powers)] if own else []
    return found


def _frequencies(test: PathCalibrationTest) -> list[float]:
    found, widest = [test.range.start], widest_step(test)
    while True:
        share = found[-1] * _SHARE
        rounded = 10.0 ** math.floor(math.log10(share))
        following = found[-1] + min(widest, share // rounded * rounded)
        if following > test.range.stop - 1:
            return [*found, test.range.stop]
        found.append(following)


def _power(job: Calibration, setup: Setup, frequency: float) -> float:
    """One power serves the element and the through connection, so that its error cancels."""
    element = element_of(job)
    if element.kind != "preamplifier":
        return within_ceiling(job, highest_power(setup, (), frequency) + 2 * PADS)
    return within_ceiling(
        job, min(_SMALL_SIGNAL, highest_power(setup, [element], frequency)) + PADS
    )
