"""Puts a run's report together."""

from planrunner.documents.bench import Lab
from planrunner.drawing.picture import Picture
from planrunner.report.content import evidence
from planrunner.report.content.findings import describe_test
from planrunner.report.content.front import front_page
from planrunner.report.content.outline import Outline
from planrunner.report.content.records import records
from planrunner.report.content.run import ReportedRun
from planrunner.report.content.subject import describe_subject, unreadable
from planrunner.report.figures.photos import embeddable
from planrunner.report.model import Report


def build_report(run: ReportedRun) -> Report:
    outline = Outline()
    describe_subject(outline, run)
    for test, found in run.tests:
        describe_test(outline, run, test, found)
    evidence.describe_equipment(outline, run)
    evidence.describe_deviations(outline, run)
    evidence.describe_record(outline, run)
    lab, front = run.bench.lab, front_page(run)
    logo = logo_of(lab)
    if lab.logo and not logo:
        front += (unreadable(lab.logo),)
    return Report(
        title="Evaluation report" if run.imported else "Test report",
        subject=run.plan.name,
        number=run.number,
        simulated=run.result.simulated,
        lab=lab.name or run.bench.name,
        address=lab.address,
        logo=logo,
        footer=run.software,
        front=front,
        sections=tuple(outline.sections),
        records=records(run),
    )


def logo_of(lab: Lab) -> Picture | None:
    return embeddable(lab.logo.data, width=180, height=56) if lab.logo else None
