"""Puts a run's report together."""

from planrunner.documents.bench import Lab
from planrunner.drawing.picture import Picture
from planrunner.report.content import evidence, findings, front, records, subject, upkeep
from planrunner.report.content.outline import Outline
from planrunner.report.content.run import ReportedRun
from planrunner.report.figures.photos import embeddable
from planrunner.report.model import Report


def build_report(run: ReportedRun) -> Report:
    outline, of_bench = Outline(), run.plan.proves_bench
    (upkeep if of_bench else subject).describe_subject(outline, run)
    for test, found in run.tests:
        (upkeep if of_bench else findings).describe_test(outline, run, test, found)
    evidence.describe_equipment(outline, run)
    evidence.describe_deviations(outline, run)
    evidence.describe_record(outline, run)
    lab, first_page = run.bench.lab, (upkeep if of_bench else front).front_page(run)
    logo = logo_of(lab)
    if lab.logo and not logo:
        first_page += (subject.unreadable(lab.logo),)
    title = "Evaluation report" if run.imported else "Test report"
    return Report(
        title="Bench report" if of_bench else title,
        subject=run.plan.name,
        number=run.number,
        simulated=run.result.simulated,
        lab=lab.name or run.bench.name,
        address=lab.address,
        logo=logo,
        footer=run.software,
        front=first_page,
        sections=tuple(outline.sections),
        records=(upkeep if of_bench else records).records(run),
    )


def logo_of(lab: Lab) -> Picture | None:
    return embeddable(lab.logo.data, width=180, height=56) if lab.logo else None
