"""How a test's report cites the runs that proved its bench."""

from datetime import datetime

from planrunner.report import wording
from planrunner.report.content.run import ReportedRun


def site_validation(run: ReportedRun) -> str:
    site = run.bench.site
    if not site.run:
        return site.validation
    from planrunner.methods.site_attenuation.validation import validation_run

    if not (found := validation_run(site)):
        return f"{site.validation}, which could not be verified"
    result = found.result
    metres = sorted({each.distance for each in found.places.values()})
    distances = " and ".join(f"{each:g} m" for each in metres)
    lines = (
        f"Site attenuation at {distances}, {result.started_at[:10]}: {wording.headline(result)}",
        *wording.restrictions(result),
        f"Run digest {found.digest}",
    )
    return "\n".join(lines)


def system_checks(run: ReportedRun) -> str:
    """The last check of each path, in the log as it was when the run began."""
    result = run.result
    if not run.bench.system_check or run.plan.proves_bench or result.source != "instruments":
        return ""
    from planrunner.methods.system_check.baseline import checks_of
    from planrunner.methods.system_check.standing import latest

    began, lines = datetime.fromisoformat(result.started_at), []
    for path in dict.fromkeys(path for test in result.tests for path in test.paths):
        checks = latest(checks_of(run.bench, path, simulated=result.simulated), began)
        lines += [
            f"Path {path}, {check.when}: {run.say(check.verdict)}"
            f"{', only a run for the baseline' if check.for_baseline else ''}. "
            f"Run digest {check.run}"
            for check in checks
        ] or [f"Path {path}: none recorded"]
    return "\n".join(lines)
