"""What the two substitution methods ask of a bench, and say of their generator."""

from collections.abc import Sequence

from planrunner.documents.plan import Test
from planrunner.measure.setup.job import Job
from planrunner.measure.setup.model import Setup, paths_measuring, stretches
from planrunner.methods.generator import carrier_detector
from planrunner.methods.method import Demand
from planrunner.methods.needs import demands_of
from planrunner.methods.substitution.levelling import CLEARANCE, TOLERANCE


def substitution_demands(job: Job[Test], setups: Sequence[Setup]) -> list[Demand]:
    transmitting = [
        Demand(
            span=stretch.span,
            path=stretch.path.id if stretch.path else None,
            transducer="a `transmitting-antenna`",
            bandwidth=stretch.bandwidth,
            detectors=frozenset({carrier_detector(job)}),
            generator=True,
        )
        for stretch in stretches(job, paths_measuring(job, ["dBpW"]))
    ]
    return [*demands_of(job, setups, "an antenna for the electric field"), *transmitting]


def generator_fact(max_power: float) -> tuple[str, str]:
    return "Generator", (
        f"Levelled to within {TOLERANCE} dB of the EUT's reading in each polarisation, and never "
        f"set over {max_power:g} dBm. Where that reading is less than {CLEARANCE:g} dB over the "
        "noise or an ambient it is levelled higher, and the difference is subtracted."
    )
