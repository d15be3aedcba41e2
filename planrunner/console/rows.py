"""Suspects, finals, results and stored runs, in the words that the page shows."""

from collections.abc import Iterable, Mapping
from typing import Any

import msgspec

from planrunner.measure.control.live import Listed
from planrunner.measure.setup.limits import level_and_limit, plotted_unit
from planrunner.measure.setup.model import Setup
from planrunner.problems import Problem
from planrunner.report import wording
from planrunner.results.model import Final, Verdict
from planrunner.runs.execution import can_resume
from planrunner.runs.folder import Run, StoredRun
from planrunner.runs.listing import Listing
from planrunner.units import format_duration, format_span, format_unit

Row = dict[str, Any]


def setup_name(setup: Setup) -> str:
    parts = (format_span(setup.span), setup.place, setup.side, str(setup.condition))
    return ", ".join(filter(None, (setup.job.test.id, *parts)))


def suspects(listed: Listed, shown: Setup | None) -> list[Row]:
    """Those that are kept, and those that the operator dropped."""
    setup, found = listed.setup, []
    wanted = (each for each in listed.decisions if each.kept or each.dropped_by == "operator")
    for decision in sorted(wanted, key=lambda each: each.peak.frequency):
        peak = decision.peak
        level, limit = level_and_limit(setup, peak)
        found.append(
            {
                **_against(peak.frequency, level, limit),
                "polarisation": peak.position.polarisation if setup.heights else "",
                "remark": decision.reason,
                "kept": decision.kept,
                "plotted": decision.kept and shown is not None and shown.key == setup.key,
            }
        )
    return found


def final(test: str, row: Final, shown: Setup | None, titles: Mapping[str, str]) -> Row:
    plotted = (
        shown is not None
        and (test, row.path, row.place) == (shown.job.test.id, shown.path.id, shown.place)
        and (wording.condition(row), row.unit) == (str(shown.condition), plotted_unit(shown))
    )
    return {
        **_against(row.frequency_hz, row.level, row.limit),
        "unit": format_unit(row.unit),
        "detector": wording.detector(row)[0],
        "azimuth": "" if row.azimuth_deg is None else f"{row.azimuth_deg:.0f}°",
        "height": "" if row.height_m is None else f"{row.height_m:.2f} m",
        "polarisation": row.polarisation or "",
        "against": wording.judged_against(row, titles),
        "where": ", ".join(filter(None, (row.place, wording.condition(row)))),
        "remark": " ".join(row.notes[row.manual :]),
        "over": row.verdict is Verdict.FAIL,
        "plotted": plotted,
    }


def outcome(run: Run) -> Row:
    result = run.result
    unfinished = result.status != "complete"
    open_points = (
        wording.open_point(each, test.id if len(result.tests) > 1 else "")
        for test in result.tests
        for each in test.doubts
        if each.code != "unfinished"
    )
    stopped = [f"The run was cut short: {result.interruptions[-1].cause}"] if unfinished else []
    return {
        "verdict": result.verdict,
        "headline": wording.headline(result),
        "remarks": [
            *stopped,
            *(f"Restriction: {each}" for each in wording.restrictions(result)),
            *dict.fromkeys(open_points),
            *(f"Warning: {each}" for each in result.warnings),
            *map(str, run.problems),
        ],
        "time": format_duration(result.duration_s),
        "folder": str(run.folder),
        "can_resume": unfinished and can_resume(StoredRun(run.folder).history.start),
    }


def stored(run: Listing) -> Row:
    margin = run.worst_margin_db
    return {
        **msgspec.structs.asdict(run),
        "started": run.started_at[:16].replace("T", " "),
        "outcome": wording.verdict(run.verdict, run.simulated) if run.verdict else "",
        "margin": "" if margin is None else wording.margin(margin),
        "remark": run.remarks,
    }


def problems(found: Iterable[Problem]) -> list[Row]:
    return [{"severity": each.severity, "text": str(each)} for each in found]


def _against(hertz: float, level: float, limit: float | None) -> Row:
    return {
        "hertz": hertz,
        "value": level,
        "frequency": wording.frequency(hertz),
        "level": wording.number(level),
        "limit": "" if limit is None else wording.number(limit),
        "margin": "" if limit is None else wording.margin(limit - level),
        "over": limit is not None and level > limit,
    }
