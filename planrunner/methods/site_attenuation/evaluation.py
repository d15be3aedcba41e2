"""NSA = direct reading − site reading − both antenna factors, held against theory."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

from planrunner.documents.corrections import ISOTROPIC_FACTOR
from planrunner.engine.steps import Evidence
from planrunner.methods.site_attenuation.scan import SiteScan
from planrunner.methods.site_attenuation.setup import Validation, frequencies, receiving_heights
from planrunner.methods.upkeep import judging
from planrunner.methods.upkeep.carrier import BACK_OFF, CarrierSweep, Stage
from planrunner.methods.upkeep.judging import CLEARANCE, Flag
from planrunner.results.model import Chart, Deviation, Restriction, TestResult, Verdict
from planrunner.results.verdict import conclude
from planrunner.standard.site_attenuation import TOLERANCE, in_free_space, over_ground, widest_step
from planrunner.units import DIPOLE_GAIN, format_count
from planrunner_hal.terms import Site, Substitute

# Each is an eighth of the tolerance. The second includes the generator's own error in its step.
MOST_DRIFT = 0.5
MOST_COMPRESSION = 0.5

_over_ground = lru_cache(maxsize=4096)(over_ground)  # all five positions share their theory


def judge_site(job: Validation, evidence: Evidence) -> TestResult:
    scans, sweeps = evidence.all(SiteScan), evidence.all(CarrierSweep)
    direct = {each.part: judging.by_stage(sweeps, each.part) for each in scans}
    flagged = []
    placed: dict[Substitute, list[Deviation]] = {}
    for scan in scans:
        points = [_point(job, direct[scan.part], scan, n) for n in range(len(scan.levels))]
        flagged += points
        placed.setdefault(replace(scan.antenna, path=None), []).extend(row for row, _ in points)
    rows, doubts = [row for each in placed.values() for row in each], judging.open_points(flagged)
    heights = receiving_heights(job.test)
    return TestResult(
        id=job.test.id,
        method=job.test.method,
        verdict=conclude(rows, doubts),
        restrictions=tuple(_coarse_steps(job)),
        doubts=tuple(doubts),
        facts=tuple(_facts(job, list(direct.values()), len(placed))) if rows else (),
        paths=tuple(dict.fromkeys(path for part in direct for path in part.split("/"))),
        heights_m=(heights.start, heights.stop),
        charts=tuple(_charts(placed)),
        deviations=tuple(rows),
    )


def _point(
    job: Validation, sweeps: dict[Stage, CarrierSweep], scan: SiteScan, index: int
) -> tuple[Deviation, list[Flag]]:
    antenna, before, reading = scan.antenna, sweeps["before"], scan.levels[index]
    frequency, side = before.frequencies[index], antenna.polarisation
    path, feed = map(job.bench.path, scan.part.split("/"))
    gain = float(feed.transducer.curves[side].at(frequency)) + DIPOLE_GAIN
    factors = float(path.transducer.curves[side].at(frequency))
    factors += 20 * math.log10(frequency / 1e6) - gain + ISOTROPIC_FACTOR
    direct, flags = judging.reference(sweeps, index, MOST_DRIFT)
    measured, distance = direct - reading - factors, job.test.distance
    if job.test.site is Site.FAR:
        if centre := path.transducer.phase_centre:  # equation 4a
            distance += float(centre.centre_to_tip.at(frequency)) - centre.reference_to_tip
        theory = in_free_space(frequency, distance)
    else:
        theory = _over_ground(
            frequency, distance, side, antenna.height, receiving_heights(job.test)
        )
    followed = before.levels[index] - before.backed_off[index]
    found: dict[Flag, bool] = {
        "overload": scan.overloaded,
        "hurried": scan.hurried,
        "compression": "noise" not in flags and abs(followed - BACK_OFF) > MOST_COMPRESSION,
    }
    flags += [flag for flag, holds in found.items() if holds]
    verdict = judging.verdict_of(measured - theory, TOLERANCE, flags)
    if reading - scan.noise[index] < CLEARANCE:
        flags.append("noise")
        # An ambient in antiphase could lower the reading, but not by more than its own amplitude.
        highest = 20 * math.log10(10 ** (reading / 20) + 10 ** (scan.noise[index] / 20))
        if direct - highest - factors - theory <= TOLERANCE:
            verdict = Verdict.INCONCLUSIVE
    row = Deviation(
        frequency_hz=frequency,
        path=path.id,
        place=f"{antenna.position}, {antenna.height:g} m",
        height_m=scan.heights[index],
        polarisation=side,
        direct_dbuv=direct,
        reading_dbuv=reading,
        correction_db=-factors,
        quantity="NSA",
        value=measured,
        unit="dB",
        reference_name="theory",
        reference=theory,
        deviation_db=measured - theory,
        tolerance_db=TOLERANCE,
        verdict=verdict,
    )
    return row, flags


def _coarse_steps(job: Validation) -> Iterator[Restriction]:
    measured = frequencies(job.test, job.test.range)
    if any(high - low > widest_step(low) for low, high in pairwise(measured)):
        text = (
            f"Only {len(measured)} frequencies are measured, and a resonance may lie between them."
        )
        yield Restriction("discrete-frequencies", text)


def _facts(
    job: Validation, direct: Sequence[dict[Stage, CarrierSweep]], placements: int
) -> Iterator[tuple[str, str]]:
    test = job.test
    power = max(max(each["before"].powers) for each in direct)
    volume = f", in a test volume {test.volume.diameter:g} m across" if test.volume else ""
    yield "Transmitting antenna", format_count(placements, "placement") + volume
    yield (
        "NSA",
        (
            "The direct reading, less the highest site reading and both antenna factors. "
            "No correction is made for coupling between the antennas."
        ),
    )
    rays = "Free space, with the near field" if test.site is Site.FAR else "Two rays"
    yield "Theory", f"{rays}, between short dipoles"
    yield "Generator", f"{power:g} dBm at most; its ceiling is {test.max_power:g} dBm"
    yield "Drift", f"{judging.largest_drift(direct)}; {MOST_DRIFT:g} dB is allowed"


def _charts(placed: dict[Substitute, list[Deviation]]) -> Iterator[Chart]:
    """The deviations of each polarisation and height, and then the NSA itself."""
    planes = dict.fromkeys((each.polarisation, each.height) for each in placed)
    for side, height in planes:
        lines = [
            judging.series("trace", antenna.position.capitalize(), rows)
            for antenna, rows in placed.items()
            if (antenna.polarisation, antenna.height) == (side, height)
        ]
        title = f"Deviation from theory, {side}, transmitting from {height:g} m"
        yield judging.chart(title, "Measured − theory (dB)", judging.band(lines, TOLERANCE))
    for side in dict.fromkeys(side for side, _ in planes):
        antenna, rows = next(each for each in placed.items() if each[0].polarisation is side)
        both = [
            judging.series("trace", "Measured", rows, "value"),
            judging.series("ambient", "Theory", rows, "reference"),
        ]
        title = f"NSA at the centre, {side}, transmitting from {antenna.height:g} m"
        yield judging.chart(title, "NSA (dB)", both)
