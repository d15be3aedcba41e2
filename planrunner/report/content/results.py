"""A test's results: a plot and a table for each condition and polarisation."""

from collections.abc import Iterator, Sequence

from planrunner.report import wording
from planrunner.report.combining.entry import Entry
from planrunner.report.content import finals
from planrunner.report.content.finals import Row
from planrunner.report.content.outline import Outline, bullets, figure
from planrunner.report.content.tables import from_text
from planrunner.report.emissions import emissions
from planrunner.report.figures.spectra import is_at, spectrum_picture
from planrunner.report.model import Block, Paragraph, Table
from planrunner.results.model import Final, TestResult

_NUMBERS = (
    "An emission has the same number in all plots and tables of this test. "
    "A plot with no final measurement has no table."
)


def describe_results(outline: Outline, entry: Entry) -> None:
    found = entry.found
    still_count = "Earlier failures of this EUT, which still count"
    outline.section("Earlier failures", *table_of(entry, found.earlier_failures, still_count))
    rows = finals.rows_of(emissions(found.finals))
    lines = finals.limit_lines(rows, entry.limit_titles)
    names = dict(zip(map(str, entry.conditions), entry.condition_names, strict=True))
    # The first release kept no trace of each condition apart, so one plot has them all.
    if len(names) > 1 and (has_own_traces(found) or not found.spectra):
        groups = {key: [r for r in rows if wording.condition(r.final) == key] for key in names}
    else:
        groups, names = {"": rows}, {"": next(iter(names.values())) if len(names) == 1 else ""}
    listed = {id(row) for own in groups.values() for row in own}
    groups[""] = [*groups.get("", ()), *(row for row in rows if id(row) not in listed)]
    for condition, own in groups.items():
        name = names.get(condition, "")
        with_plots = condition in names
        blocks = _plots_and_tables(entry, condition, name, own, lines, with_plots)
        outline.section(f"Results: {name}" if name else "Results", *blocks)
    outline.section(
        "Remarks on the results",
        bullets(finals.remarks(rows)),
        from_text(found.before_and_after) if found.before_and_after else None,
    )


def key_to_tables(entry: Entry) -> Paragraph | None:
    """Once for a test, and not under each of its tables."""
    rows = finals.rows_of(emissions(entry.found.finals))
    key = finals.key_to(rows, finals.limit_lines(rows, entry.limit_titles))
    return Paragraph(f"{key} {_NUMBERS}", small=True) if rows else None


def has_own_traces(found: TestResult) -> bool:
    return any(line.condition for spectrum in found.spectra for line in spectrum.series)


def table_of(entry: Entry, some: Sequence[Final], caption: str) -> list[Table]:
    """Some finals with no plot. They get no numbers, which would not be those of the plots."""
    rows = finals.rows_of(emissions(some))
    lines = finals.limit_lines(rows, entry.limit_titles)
    note = finals.key_to(rows, lines)
    return [
        Table(
            each.caption,
            each.columns[1:],
            tuple(row[1:] for row in each.rows),
            f"{each.note} {note}".strip(),
        )
        for each in _tables(entry, caption, rows, lines)
    ]


def _plots_and_tables(
    entry: Entry,
    condition: str,
    name: str,
    rows: Sequence[Row],
    lines: dict[finals.Line, str],
    with_plots: bool,
) -> Iterator[Block | None]:
    found, left = entry.found, list(rows)
    for spectrum in found.spectra if with_plots else ():
        if condition and not any(line.condition == condition for line in spectrum.series):
            continue
        caption = ", ".join(filter(None, (spectrum.title or "Spectrum", name)))
        picture = spectrum_picture(spectrum, found, entry.run.result.simulated, condition=condition)
        yield figure(caption, picture)
        here = [row for row in left if is_at(row.final, spectrum)]
        left = [row for row in left if not is_at(row.final, spectrum)]
        about = f"{caption[0].lower()}{caption[1:]}"
        if spectrum.place:  # its title may say how the trace was converted, unlike the finals
            side = spectrum.polarisation and f"{spectrum.polarisation} polarisation"
            about = ", ".join(filter(None, (spectrum.place, side, name)))
        yield from _tables(entry, f"Final measurements: {about}", here, lines)
    yield from _tables(entry, ": ".join(filter(None, ("Final measurements", name))), left, lines)


def _tables(
    entry: Entry, caption: str, rows: Sequence[Row], lines: dict[finals.Line, str]
) -> list[Table]:
    run = entry.run
    return finals.results_tables(caption, rows, lines, run.plan.eut, run.result.simulated)
