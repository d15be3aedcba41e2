"""The table that a calibration leaves in its run folder."""

from planrunner.documents.bench import Bench
from planrunner.documents.upkeep import PathCalibrationTest
from planrunner.results.model import Result, TestResult, Verdict
from planrunner.text import inert, one_line


def table_name(test: PathCalibrationTest) -> str:
    return f"table-{test.id}.csv"


def files(
    test: PathCalibrationTest, bench: Bench, found: TestResult, run: Result
) -> dict[str, bytes]:
    if found.doubts or found.verdict is Verdict.INCONCLUSIVE:
        return {}
    element = bench.path(test.path).chain[test.elements_in(bench)[0]]
    about = {
        "Date": run.started_at,
        "Bench": bench.name,
        "Path": test.path,
        "Element": ", ".join(filter(None, (element.kind, element.name, element.serial))),
        **{role.capitalize(): _instrument(bench, run, role) for role in ("generator", "receiver")},
        "Software": f"planrunner {run.software}",
    }
    lines = [f"# {key}: {inert(one_line(text))}" for key, text in about.items()]
    lines.append(f"Frequency (MHz),{found.deviations[0].quantity} (dB)")
    lines += [f"{row.frequency_hz / 1e6:.12g},{row.value:z.3f}" for row in found.deviations]
    return {table_name(test): "\n".join([*lines, ""]).encode()}


def _instrument(bench: Bench, run: Result, role: str) -> str:
    asset = bench.instruments[role]
    serial = asset.serial and f"serial {asset.serial}"
    due = f"due {asset.calibration_due}" if asset.calibration_due else ""
    return ", ".join(filter(None, (run.identities.get(role), serial, due)))
