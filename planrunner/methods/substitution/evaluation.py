"""Radiated power from the levelled generator, and whether the site was fit to give it."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from msgspec.structs import replace

from planrunner.documents.plan import Test
from planrunner.engine.steps import Evidence
from planrunner.evaluation.account import Fact
from planrunner.evaluation.amending import amended, with_terms
from planrunner.evaluation.findings import Findings
from planrunner.evaluation.result import evaluate_setups
from planrunner.measure.analysis.traces import runs
from planrunner.measure.records import recorded
from planrunner.measure.setup.job import Job
from planrunner.methods.substitution.sightline import Levelled, Shifted, Sightline
from planrunner.results.levels import chain_terms
from planrunner.results.model import Chart, Final, Series, Table, Term, TestResult, Verdict
from planrunner.standard.substitution import DBM, SHIFT, SITE_TOLERANCE
from planrunner.units import format_frequency, format_span
from planrunner_hal.terms import Span

_KEPT_TERMS = ("ambient", "distance", "isotropic", "uncertainty")
_RAISE_THE_CEILING = (
    "Check the transmitting antenna and its cable. Then raise `max_power`, if that is safe."
)


def judge_substitution(
    job: Job[Test], sightlines: Sequence[Sightline], evidence: Evidence, facts: Iterable[Fact]
) -> TestResult:
    setups = [setup for each in sightlines for setup in each.calibrated(evidence)]
    # A set-up here has one polarisation, so its account of the search is not the test's.
    result = evaluate_setups(job, setups, evidence, facts=facts, describe_search=False)
    findings = Findings(doubts=list(result.doubts))
    unfit = {each.setup.site_key: _unfit(each, evidence, findings) for each in sightlines}
    for row in result.finals:
        sightline = next(each for each in sightlines if _belongs(row, each))
        found = _substituted(row, sightline, evidence, findings)
        if any(row.frequency_hz in span for span in unfit[sightline.setup.site_key]):
            found = replace(found, verdict=Verdict.INCONCLUSIVE)
        findings.finals.append(found)
    feeds = (feed.id for each in sightlines for feed, _ in each.feeds())
    result = replace(result, paths=tuple(dict.fromkeys((*result.paths, *feeds))))
    tables = [_generator_levels(sightlines, evidence)]
    return amended(result, findings, tables=tables, charts=_site_chart(sightlines, evidence))


def with_plain_places(result: TestResult) -> TestResult:
    """Take the polarisation out of each place again, as rows and spectra state their own."""

    def plain(place: str) -> str:
        return place.rpartition(", ")[0]

    spectra = (
        replace(s, place=plain(s.place), title=s.title.replace(f", {s.polarisation}", "", 1))
        for s in result.spectra
    )
    finals = (replace(row, place=plain(row.place)) for row in result.finals)
    return replace(result, finals=tuple(finals), spectra=tuple(spectra))


def _belongs(row: Final, sightline: Sightline) -> bool:
    return any(
        (each.place, each.path.id) == (row.place, row.path) and row.frequency_hz in each.span
        for each in sightline.setups
    )


def _substituted(row: Final, sightline: Sightline, evidence: Evidence, findings: Findings) -> Final:
    """The row in the terms of equations 9 and 13. The receiving chain cancels out of them."""
    setup, frequency = sightline.setup, row.frequency_hz
    records = (each for each in sightline.records(evidence) if each.of_final)
    record = next((each for each in records if each.frequency == frequency), None)
    if record is None or not record.reached:
        code, reason, advice = (
            "not-measured",
            "This emission was not substituted.",
            "Finish the run.",
        )
        if record:
            code, reason, advice = "not-levelled", _short_of(record), _RAISE_THE_CEILING
        findings.open_point(setup, code, frequency, reason, advice)
        note = "Not substituted: its level is an estimate."
        return replace(row, verdict=Verdict.INCONCLUSIVE, notes=(*row.notes, note))
    feed = setup.job.bench.path(record.feed)
    here = np.array([frequency])
    terms = [
        Term("substitute", "the reading that the generator gave", -record.reading),
        Term("generator", "the generator's level in dBpW", record.power + DBM),
        *(replace(t, db=-t.db) for t in chain_terms(feed, record.carrier, sightline.polarisation)),
        *(Term(each.kind, each.name, float(each.db(here)[0])) for each in sightline.added),
        *(term for term in row.terms if term.kind in _KEPT_TERMS),
    ]
    if abs(record.carrier - frequency) > setup.bandwidth / 2:
        note = f"Substituted at the nearby frequency {format_frequency(record.carrier)} (7.5.4.1)."
        row = replace(row, notes=(*row.notes, note))
    return with_terms(row, terms)


def _short_of(record: Levelled) -> str:
    return (
        f"The generator could not be levelled: at {record.power:g} dBm it gave "
        f"{record.reading:.1f} dBµV, where {record.aim:.1f} dBµV was needed."
    )


def _unfit(sightline: Sightline, evidence: Evidence, findings: Findings) -> list[Span]:
    """Leave open each stretch that was not calibrated. Give those that fail the site check."""
    setup, changes = sightline.setup, _changes(sightline, evidence)
    points = {each.frequency: each for each in sightline.records(evidence) if not each.of_final}
    grid = sorted({each for _, span in sightline.feeds() for each in sightline.grid(span)})

    def stretches(flags: list[bool]) -> Iterator[tuple[Span, list[float]]]:
        """Each run of flagged points. It reaches to the sound points on either side."""
        for run in runs(np.array(flags, dtype=bool)):
            yield Span(grid[max(run.start - 1, 0)], grid[min(run.stop, len(grid) - 1)]), grid[run]

    gaps = setup.span.gaps(span for _, span in sightline.feeds())
    for span in (*gaps, *(span for span, _ in stretches([each not in points for each in grid]))):
        findings.open_point(
            setup, "not-measured", span, "This range was not calibrated.", "Measure it."
        )
    for span, run in stretches([each in points and not points[each].reached for each in grid]):
        findings.open_point(
            setup, "not-levelled", span, _short_of(points[run[0]]), _RAISE_THE_CEILING
        )
    if not sightline.shifts:
        return []
    unfit = list(stretches([abs(changes.get(each, np.inf)) > SITE_TOLERANCE for each in grid]))
    for span, run in unfit:
        reason, advice = "The site check was not finished here (7.4.1).", "Measure it."
        if seen := [abs(changes[each]) for each in run if each in changes]:
            reason = (
                f"Moving the transmitting antenna by {SHIFT * 1000:g} mm changed the reading by "
                f"{max(seen):.1f} dB, and 7.4.1 allows {SITE_TOLERANCE} dB."
            )
            advice = "Damp the reflections with absorbers, or change the height or the distance."
        findings.open_point(setup, "site-check", span, reason, advice)
    return [span for span, _ in unfit]


def _changes(sightline: Sightline, evidence: Evidence) -> dict[float, float]:
    """The largest change at each frequency that was read in every direction."""
    found: dict[float, dict[object, float]] = {}
    for each in recorded(evidence, Shifted, sightline.setup.site_key):
        found.setdefault(each.frequency, {})[each.offset] = each.change
    return {
        frequency: max(changes.values(), key=abs)
        for frequency, changes in sorted(found.items())
        if len(changes) == len(sightline.shifts)
    }


def _site_chart(sightlines: Sequence[Sightline], evidence: Evidence) -> Iterator[Chart]:
    curves: dict[str, dict[float, float]] = {}
    for each in sightlines:
        curves.setdefault(each.polarisation.capitalize(), {}).update(_changes(each, evidence))
    series = [
        Series(
            kind="points",
            label=label,
            x=tuple(frequency / 1e6 for frequency in changes),
            y=tuple(round(abs(change), 2) for change in changes.values()),
        )
        for label, changes in curves.items()
        if changes
    ]
    if series:
        span = sightlines[0].setup.job.test.range
        ends = (span.start / 1e6, span.stop / 1e6)
        yield Chart(
            title=f"Site check, {format_span(span)}: largest change for a move of 100 mm",
            x_label="Frequency (MHz)",
            y_label="Change (dB)",
            log_x=True,
            series=(*series, Series(kind="limit", label="7.4.1", x=ends, y=(SITE_TOLERANCE,) * 2)),
        )


def _generator_levels(sightlines: Sequence[Sightline], evidence: Evidence) -> Table:
    records = [(r, each) for each in sightlines for r in each.records(evidence) if r.of_final]
    return Table(
        title="Levelling of the generator",
        columns=("Carrier", "Place", "Path", "Generator, dBm", "Target, dBµV", "Reading, dBµV"),
        rows=tuple(
            (
                format_frequency(record.carrier),
                each.setup.place if each.instruction else each.polarisation,
                record.feed,
                f"{record.power:.2f}",
                f"{record.aim:.2f}",
                f"{record.reading:.2f}" + ("" if record.reached else ", not reached"),
            )
            for record, each in sorted(records, key=lambda pair: pair[0].carrier)
        ),
    )
