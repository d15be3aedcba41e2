"""Where the two antennas stand, and which frequencies each pair of them serves."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from planrunner.documents.bench import SignalPath
from planrunner.documents.upkeep import SiteAttenuationTest
from planrunner.measure.setup.job import Job
from planrunner.measure.setup.model import fixed_setups, paths_measuring, stretches
from planrunner.methods.upkeep.carrier import Carriers, highest_power, within_ceiling
from planrunner.standard.heights import height_scan
from planrunner.standard.site_attenuation import FREQUENCIES, POSITIONS, SOURCE_HEIGHTS
from planrunner_hal.terms import Arrangement, Site, Span, Substitute

Validation = Job[SiteAttenuationTest]

_USUAL_HEIGHT = 1.5  # metres, in a fully anechoic room


@dataclass(frozen=True)
class Pair:
    """A receiving and a transmitting path, over the span that both serve."""

    carriers: Carriers
    feed: SignalPath

    @cached_property
    def path(self) -> SignalPath:
        return self.carriers.setup.path


def receiving_heights(test: SiteAttenuationTest) -> Span:
    """A fully anechoic room needs no scan: the antenna stays level with the volume's middle."""
    if test.site is not Site.FAR:
        return height_scan(test.distance)
    planes = _planes(test)
    return Span(middle := planes[len(planes) // 2], middle)


def _planes(test: SiteAttenuationTest) -> tuple[float, ...]:
    if not (test.volume and test.volume.bottom and test.volume.top):
        return (test.antenna_height or _USUAL_HEIGHT,)
    return test.volume.bottom, (test.volume.bottom + test.volume.top) / 2, test.volume.top


def placements(test: SiteAttenuationTest) -> Iterator[Substitute]:
    """All of one position come together, since the mast has to be moved for the next."""
    for position in POSITIONS if test.volume else POSITIONS[:1]:
        for side in test.polarisations:
            over_ground = SOURCE_HEIGHTS[side][: 2 if test.volume else 1]
            for height in _planes(test) if test.site is Site.FAR else over_ground:
                yield Substitute(height=height, polarisation=side, position=position)


def frequencies(test: SiteAttenuationTest, span: Span) -> tuple[float, ...]:
    """With both ends of the span, so that every pair of antennas is measured."""
    wanted = test.frequencies
    listed = FREQUENCIES[wanted] if isinstance(wanted, str) else wanted
    return tuple(sorted({span.start, span.stop, *(each for each in listed if each in span)}))


def pairs(job: Validation) -> list[Pair]:
    test, found = job.test, []
    arrangement = Arrangement(site=test.site, distance=test.distance, path="")
    for whole in fixed_setups(job, paths_measuring(job, ["dBuV/m"]), arrangement, ""):
        for stretch in stretches(job, paths_measuring(job, ["dBpW"])):
            if (feed := stretch.path) and (span := whole.span.overlap(stretch.span)):
                setup = replace(whole, span=span, heights=receiving_heights(test))
                chain, at = (*reversed(feed.chain), *setup.path.chain), frequencies(test, span)
                powers = (within_ceiling(job, highest_power(setup, chain, each)) for each in at)
                part = f"{setup.path.id}/{feed.id}"
                found.append(Pair(Carriers(part, setup, at, tuple(powers)), feed))
    return found
