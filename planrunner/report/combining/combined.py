"""All that one report is about: one run, or several runs of one EUT."""

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from hashlib import sha256

from msgspec.structs import replace

from planrunner.documents.details import Details
from planrunner.documents.plan import Eut
from planrunner.problems import raise_on_errors
from planrunner.report import wording
from planrunner.report.combining.counting import Superseded, count
from planrunner.report.combining.entry import Entry
from planrunner.report.combining.same_eut import obstacles
from planrunner.report.content.run import ReportedRun
from planrunner.results.model import Restriction, Verdict
from planrunner.results.modifications import MODIFIED, restriction_for
from planrunner.results.verdict import combine as verdict_of


@dataclass(frozen=True)
class Combined:
    runs: tuple[ReportedRun, ...]  # the oldest first
    entries: tuple[Entry, ...]  # the results that count
    superseded: tuple[Superseded, ...]
    verdict: Verdict

    @property
    def last(self) -> ReportedRun:
        return self.runs[-1]

    @property
    def several(self) -> bool:
        return len(self.runs) > 1

    @cached_property
    def details(self) -> Details:
        """For the report as a whole: what is given at issue, or else what the runs recorded."""
        layers = [run.recorded for run in self.runs]
        equipment = dict.fromkeys(each for layer in layers for each in layer.support_equipment)
        layers += [Details(support_equipment=tuple(equipment)), self.last.given]
        stated = {key: value for layer in layers for key, value in layer.stated.items()}
        modes = {key: text for layer in layers for key, text in layer.modes.items()}
        return Details.of(stated | {"modes": modes})

    @cached_property
    def eut(self) -> Eut:
        """As the last run describes it, with all the layouts and photos of any."""
        euts = [run.plan.eut for run in self.runs]
        return dataclasses.replace(
            euts[-1],
            modes=tuple(dict.fromkeys(each for eut in euts for each in eut.modes)),
            layouts=tuple({each.name: each for eut in euts for each in eut.layouts}.values()),
            photos=tuple(dict.fromkeys(each for eut in euts for each in eut.photos)),
        )

    @property
    def serial(self) -> str:
        recorded = next(filter(None, (run.recorded.serial for run in self.runs)), "")
        return wording.corrected(recorded, self.last.given.serial)

    @property
    def days(self) -> list[date]:
        return sorted({day for run in self.runs for day in run.days})

    @property
    def number(self) -> str:
        if not self.several:
            return self.last.number
        digest = sha256("".join(run.digest for run in self.runs).encode()).hexdigest()
        return self.details.number or wording.report_number(self.last.last_day, digest)


def combine(runs: Sequence[ReportedRun], names: Sequence[str] = ()) -> Combined:
    """Raises if the runs don't belong together. `names` are what its messages call them."""
    superseded: list[Superseded] = []
    if len(runs) == 1:
        entries, verdict = [Entry(runs[0], *each) for each in runs[0].tests], runs[0].result.verdict
    else:
        raise_on_errors(obstacles(runs, names or [f"the run {run.digest[:12]}" for run in runs]))
        ordered = enumerate(sorted(runs, key=_when), start=1)
        runs = [dataclasses.replace(run, position=position) for position, run in ordered]
        entries, superseded = count(runs)
        verdict = verdict_of(each.found.verdict for each in entries)
    # Among several runs a modification can set a failure aside, so it matters when it was stated.
    modifications = runs[-1].marked_modifications if superseded else runs[-1].modifications
    shared = (*restriction_for(modifications), *_unidentified(runs))
    return Combined(
        tuple(runs),
        tuple(_for_a_reader(each, shared) for each in entries),
        tuple(Superseded(_for_a_reader(each.entry, ()), each.why) for each in superseded),
        verdict,
    )


def _for_a_reader(entry: Entry, shared: Sequence[Restriction]) -> Entry:
    """`shared` has the modifications, including those that were stated only at issue."""

    def plain(text: str) -> str:
        return wording.without_ids(text, [entry.test])

    found = entry.found
    own = (replace(e, text=plain(e.text)) for e in found.restrictions if e.code != MODIFIED)
    found = replace(
        found,
        restrictions=(*shared, *own),
        doubts=tuple(replace(each, reason=plain(each.reason)) for each in found.doubts),
        notes=tuple(map(plain, found.notes)),
    )
    return Entry(entry.run, entry.test, found)


def _when(run: ReportedRun) -> tuple[datetime, str]:
    """A re-evaluation has the time of its readings, and comes after them."""
    return datetime.fromisoformat(run.result.started_at), run.result.rejudges and run.digest


def _unidentified(runs: Sequence[ReportedRun]) -> Iterator[Restriction]:
    nameless = [run.position for run in runs if not (run.recorded.serial or run.given.serial)]
    if nameless and len(runs) > 1:
        text = (
            f"No serial number was recorded in {wording.runs(nameless)}, so the records do not "
            "show that all runs measured the same sample."
        )
        yield Restriction("sample-not-identified", text)
