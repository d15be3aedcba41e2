import re
import runpy
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import planrunner
from planrunner.resources import PLANS
from planrunner.runs.folder import open_run
from planrunner_hal.mock.receiver import MockReceiver
from tests.runs.lab import PLAN, edit

PAGE = (Path(__file__).parents[2] / "docs/api.md").read_text(encoding="utf-8")


def test_the_documented_example_runs(lab, capsys):
    shutil.copytree(PLANS, lab.root / "plans")
    runpy.run_path(lab.write("example.py", re.search(r"```python\n(.*?)```", PAGE, re.S)[1]))
    assert capsys.readouterr().out.startswith("pass SIMULATED\n")


def test_every_public_name_is_documented():
    for name in set(planrunner.__all__) - {"__version__"}:
        assert getattr(planrunner, name).__name__ == name
        assert f"`{name}" in PAGE


def test_importing_the_package_imports_nothing_slow():
    code = "import planrunner, sys; print({'numpy', 'yaml', 'planrunner.api'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_parameters_are_stored_with_the_run(lab):
    declared = "parameters:\n  top: {type: frequency, default: 200 MHz}\n"
    lab.write("plan.yaml", PLAN.replace("200 MHz", "'{{ top }}'") + declared)
    values = {"top": "150 MHz"}
    assert planrunner.load_plan(lab.plan, parameters=values).tests[0].range.stop == 150e6
    run = planrunner.run(lab.plan, bench=lab.bench, parameters=values)
    assert planrunner.read_result(run.folder) == run.result
    assert open_run(run.folder).plan == run.plan


def test_validate_returns_problems_where_the_others_raise(lab):
    assert planrunner.validate(lab.plan, bench=lab.bench) == ()
    edit(lab.plan, "sac", "shed")
    (problem,) = planrunner.validate(lab.plan)
    assert (problem.severity, problem.position.line) == ("error", 10)
    with pytest.raises(planrunner.InputError) as caught:
        planrunner.dry_run(lab.plan)
    assert caught.value.problems == (problem,)


def test_a_signal_reaches_the_caller_once_the_partial_result_is_stored(lab, monkeypatch):
    monkeypatch.setattr(MockReceiver, "read", lambda *_: signal.raise_signal(signal.SIGTERM))
    with pytest.raises(KeyboardInterrupt):
        planrunner.dry_run(lab.plan, out=lab.out)
    assert planrunner.read_result(lab.out).status == "interrupted"


def test_details_are_stored_and_impossible_dates_are_warned_of(lab):
    edit(lab.plan, "200 MHz", "110 MHz")
    details = {"serial": "0017", "issued": "2001-01-01", "received": "2999-01-01"}
    result = planrunner.dry_run(lab.plan, scene=lab.scene, details=details).result
    assert result.serial == "0017"
    assert sum("was given a date" in each for each in result.warnings) == 2
    with pytest.raises(planrunner.InputError, match="humidity"):
        planrunner.run(lab.plan, bench=lab.bench, details=lab.write("job.yaml", "humidity: wet"))
