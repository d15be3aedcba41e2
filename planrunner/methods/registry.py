"""Finds the parts of a method by its name in a plan."""

from importlib import import_module
from typing import Any, cast

from planrunner.documents.bench import Bench
from planrunner.documents.plan import Eut, Test
from planrunner.drawing.picture import Picture
from planrunner.measure.setup.job import Job
from planrunner.measure.setup.model import Setup
from planrunner.methods.method import DefaultScene, Method
from planrunner.problems import Problem
from planrunner.results.model import Result, TestResult


def method_named(name: str) -> Method:
    return cast("Method", _part(name, ""))


def setups_of(job: Job[Test]) -> list[Setup]:
    """Those in which a single frequency can be measured and judged. Some methods have none."""
    setups = getattr(method_named(job.test.method), "setups", None)
    return list(setups(job)) if setups else []


def problems_of(job: Job[Test], *, real: bool) -> list[Problem]:
    """What a method has against a bench, beyond its demands."""
    find = getattr(method_named(job.test.method), "problems", None)
    return list(find(job, real=real)) if find else []


def files_of(test: Test, bench: Bench, found: TestResult, run: Result) -> dict[str, bytes]:
    """The tables that a method leaves in the run folder, by name."""
    make = getattr(method_named(test.method), "files", None)
    return make(test, bench, found, run) if make else {}


def default_scene_of(test: Test) -> DefaultScene:
    return cast("DefaultScene", _part(test.method, ".default_scene"))


def setup_drawing(test: Test, eut: Eut, result: TestResult) -> Picture:
    return cast("Picture", _part(test.method, ".drawing").draw(test, eut, result))


def _part(name: str, module: str) -> Any:
    # The plan's schema admits only the names of folders in this package.
    return import_module(f"planrunner.methods.{name.replace('-', '_')}{module}")
