"""Puts a report together."""

from dataclasses import replace

from planrunner.documents.bench import Lab
from planrunner.documents.plan import ReportDetails
from planrunner.drawing.picture import Picture
from planrunner.report.combining.combined import Combined, combine
from planrunner.report.content import circumstances, evidence, front, records, subject, upkeep
from planrunner.report.content.annex import describe_annex
from planrunner.report.content.findings import describe_test
from planrunner.report.content.history import describe_superseded, runs_table
from planrunner.report.content.outline import Outline, facts
from planrunner.report.content.run import ReportedRun
from planrunner.report.figures.photos import embeddable
from planrunner.report.model import Block, Report, Signatures


def build_report(about: ReportedRun | Combined, *, annex: bool = True) -> Report:
    combined = about if isinstance(about, Combined) else combine([about])
    outline, run = Outline(), combined.last
    of_bench = run.plan.proves_bench
    first_page = (_of_bench if of_bench else _of_eut)(outline, combined)
    evidence.describe_equipment(outline, combined)
    evidence.describe_deviations(outline, combined)
    evidence.describe_record(outline, combined, has_annex=annex)
    if annex:
        describe_annex(outline, replace(combined, entries=()) if of_bench else combined)
    lab = run.bench.lab
    logo = logo_of(lab)
    if lab.logo and not logo:
        first_page += (subject.unreadable(lab.logo),)
    title = "Evaluation report" if run.imported else "Test report"
    same_plan = all(each.plan.name == run.plan.name for each in combined.runs)
    return Report(
        title="Bench report" if of_bench else title,
        subject=run.plan.name if same_plan else f"{combined.eut.name}, radiated emissions",
        number=combined.number,
        revision=combined.details.revision,
        simulated=run.result.simulated,
        lab=lab.name or run.bench.name,
        address=lab.address,
        accreditation=lab.accreditation,
        logo=logo,
        footer=run.software,
        front=first_page,
        sections=tuple(outline.sections),
        records=upkeep.records(run) if of_bench else records.records(combined),
    )


def logo_of(lab: Lab) -> Picture | None:
    return embeddable(lab.logo.data, width=180, height=56) if lab.logo else None


def _of_eut(outline: Outline, combined: Combined) -> tuple[Block, ...]:
    subject.describe_subject(outline, combined)
    if combined.several:
        outline.chapter("Runs", runs_table(combined))
    first_chapter = outline.chapters + 1
    for entry in combined.entries:
        describe_test(outline, entry)
    describe_superseded(outline, combined)
    return front.front_page(combined, first_chapter)


def _of_bench(outline: Outline, combined: Combined) -> tuple[Block, ...]:
    run, details = combined.last, combined.details
    upkeep.describe_subject(outline, run)
    for test, found in run.tests:
        upkeep.describe_test(outline, run, test, found)
    # Its page knows only the plan's own details, so those of the day are put in here.
    blocks: list[Block | None] = []
    for block in upkeep.front_page(replace(run, plan=replace(run.plan, report=ReportDetails()))):
        if isinstance(block, Signatures):
            (author, _), (approver, _) = block.signers
            reviewer = [("Reviewed by", details.reviewer)] if details.reviewer else []
            signers = (
                (author, circumstances.operator(run)),
                *reviewer,
                (approver, details.approver),
            )
            blocks += [facts(*front.of_issue(details)), Signatures(signers)]
        else:
            blocks.append(block)
    return tuple(filter(None, blocks))
