"""Hand-made plans, benches and results."""

import io
import math
import random
from dataclasses import replace
from datetime import date

from PIL import Image

from planrunner.documents import bench as benches
from planrunner.documents import plan as plans
from planrunner.labfiles.curve import Curve
from planrunner.labfiles.files import InputFile
from planrunner.labfiles.limit import Limit, LimitLine, Segment
from planrunner.results import model
from planrunner.results.model import Verdict
from planrunner.results.verdict import conclude
from planrunner_hal.specs import InstrumentSpec
from planrunner_hal.terms import Detector, Polarisation, Site, Span

DIGEST = "3fa2c1d4" * 8
LIMIT = Limit(
    name="class-b",
    title="Class B at 3 m",
    lines=(
        LimitLine(
            detector=Detector.QUASI_PEAK,
            unit="dBuV/m",
            segments=(
                Segment(span=Span(30e6, 230e6), start_level=40, stop_level=40, distance=3),
                Segment(span=Span(230e6, 1e9), start_level=47, stop_level=47, distance=3),
            ),
        ),
    ),
)
TEST = plans.FieldStrengthTest(
    id="below-1ghz",
    method="field-strength",
    range=Span(30e6, 1e9),
    limits=(LIMIT,),
    site=Site.SAC,
    distance=3.0,
)
PLAN = plans.Plan(
    name="R100 router, radiated emissions",
    eut=plans.Eut(
        name="R100",
        serial="0017",
        size=plans.Size(width=0.3, depth=0.2, height=0.05),
        modes=("idle", "traffic"),
        cables=(
            plans.Cable(name="mains", length=2.2, horizontal=1.0, bundle=0.35),
            plans.Cable(name="LAN 1", type="shielded", length=3.0, termination="100 Ω"),
        ),
    ),
    tests=(TEST,),
    environment=plans.Environment(temperature=22.5, humidity=41),
    report=plans.ReportDetails(number="EMC-0042"),
)


def element(kind, value, **details):
    curves = dict.fromkeys(Polarisation, Curve.constant(value))
    return benches.Element(kind=kind, curves=curves, **details)


BENCH = benches.Bench(
    name="Chamber A",
    instruments={
        "receiver": benches.Instrument(
            spec=InstrumentSpec(driver="mock"),
            name="EMI receiver",
            serial="R-5",
            calibration_due=date(2027, 1, 31),
        )
    },
    paths=(
        benches.SignalPath(
            id="bilog",
            range=Span(30e6, 1e9),
            chain=(
                element("antenna", 15.6, serial="A-17", calibration_due=date(2027, 6, 30)),
                element("cable", 1.5),
                element("preamplifier", 24, serial="P-3", calibration_due=date(2026, 3, 3)),
            ),
        ),
    ),
    site=benches.SiteRecord(type=Site.SAC, validation="NSA report 12"),
    lab=benches.Lab(name="Example test laboratory", address="Line one\nLine two"),
)
DOUBT = model.OpenPoint(
    code="ambient",
    reason="An ambient over the limit hides 98.1 MHz.",
    advice="Measure it again in a shielded room.",
    frequency_hz=98.1e6,
)


def limit_at(hertz):
    return 40.0 if hertz <= 230e6 else 47.0


def final(megahertz, margin, **changes):
    """A final through BENCH's chain: 15.6 + 1.5 − 24 = −6.9 dB."""
    limit = limit_at(megahertz * 1e6)
    level = limit - margin
    angles, heights = range(0, 360, 2), [1 + n / 50 for n in range(151)]
    lobe = [level + max(-12 * (((a - 70 + 180) % 360 - 180) / 60) ** 2, -20) for a in angles]
    scan = [level - 9 * math.sin((height - 1.9) * 1.4) ** 2 for height in heights]
    fields = {
        "frequency_hz": megahertz * 1e6,
        "detector": Detector.QUASI_PEAK,
        "mode": "idle",
        "reading_dbuv": level + 6.9,
        "correction_db": -6.9,
        "level": level,
        "unit": "dBuV/m",
        "limit": limit,
        "margin_db": margin,
        "azimuth_deg": 70.0,
        "height_m": 1.9,
        "polarisation": Polarisation.HORIZONTAL,
        "verdict": Verdict.PASS if margin >= 0 else Verdict.FAIL,
        "limit_name": "class-b",
        "limit_detector": Detector.QUASI_PEAK,
        "terms": (
            model.Term("antenna", "antenna", 15.6),
            model.Term("cable", "cable", 1.5),
            model.Term("preamplifier", "preamplifier", -24.0),
        ),
        "path": "bilog",
        "bandwidth_hz": 120e3,
        "dwell_s": 15.0,
        "cuts": (
            model.Cut(axis="azimuth", label="turn", positions=tuple(angles), levels=tuple(lobe)),
            model.Cut(axis="height", label="scan", positions=tuple(heights), levels=tuple(scan)),
        ),
    }
    return model.Final(**fields | changes)


def spectrum(finals, polarisation, points=200):
    noise = random.Random(1)
    floor = {30e6 * (1000 / 30) ** (n / points): 20 + noise.random() for n in range(points + 1)}
    peaks = {each.frequency_hz: each.level for each in finals if each.polarisation == polarisation}
    x, y = zip(*sorted((floor | peaks).items()), strict=True)
    series = (
        model.Series(kind="trace", label="Prescan", x=x, y=y),
        model.Series(
            kind="limit", label="Class B", x=(30e6, 230e6, 230e6, 1e9), y=(40, 40, 47, 47)
        ),
    )
    title = f"{polarisation.capitalize()} polarisation"
    return model.Spectrum(title=title, unit="dBuV/m", series=series, polarisation=polarisation)


def result(*finals, doubts=(), test=None, **changes):
    found = {
        "id": TEST.id,
        "method": TEST.method,
        "verdict": conclude(finals, doubts),
        "finals": finals,
        "doubts": doubts,
        "spectra": tuple(spectrum(finals, each) for each in Polarisation),
    }
    fields = {
        "simulated": True,
        "verdict": found["verdict"],
        "duration_s": 1702.4,
        "software": "0.1.0",
        "fingerprint": "5eed" * 16,
        "started_at": "2026-03-04T09:15:00+01:00",
        "finished_at": "2026-03-04T09:43:22+01:00",
        "identities": {"receiver": "Mock receiver 1"},
        "tests": (model.TestResult(**found | (test or {})),),
    }
    return model.Result(**fields | changes)


PASSING = result(final(125, 3.2), final(375, 8.0, polarisation=Polarisation.VERTICAL))
FAILING = result(
    final(48, 9.5), final(125, -1.3), final(125.01, 2.0, mode="traffic"), final(500, 10)
)
INCONCLUSIVE = result(final(125, 3.2), doubts=(DOUBT,))
CROWDED = result(*(final(31 + 9.5 * n, n % 13 - 1.5) for n in range(100)))


def image_file(size=(40, 30), format="PNG", **options):
    data = io.BytesIO()
    Image.new("RGB", size, "steelblue").save(data, format, **options)
    return InputFile("photo", data.getvalue(), ("plan", "photo"))


def with_eut(**changes):
    return replace(PLAN, eut=replace(PLAN.eut, **changes))
