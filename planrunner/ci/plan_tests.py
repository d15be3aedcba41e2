"""Documents as pytest's tests. Only the plugin imports this, and only when it is asked to."""

import warnings
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pytest

from planrunner.audit.outcomes import Outcome
from planrunner.audit.validation import validate_file
from planrunner.ci.collect import SUFFIXES, documents_in, kind_in
from planrunner.ci.rehearsal import rehearse
from planrunner.documents.load import load_bench
from planrunner.engine.signals import Signals
from planrunner.problems import InputError
from planrunner.text import printable


class PlanWarning(UserWarning):
    """A warning about a document, for pytest's summary."""


class Library:
    """Searches the folders that pytest was given, just as `planrunner validate` would."""

    def __init__(self) -> None:
        self._documents_in = cache(documents_in)

    def pytest_collect_file(self, file_path: Path, parent: pytest.Collector) -> pytest.File | None:
        if file_path.suffix.lower() not in SUFFIXES:
            return None
        roots = [folder for folder in file_path.parents if parent.session.isinitpath(folder)]
        if parent.session.isinitpath(file_path) or not roots:
            kind = kind_in(file_path)
        else:
            kind = self._documents_in(roots[-1]).get(file_path)
        return DocumentFile.from_parent(parent, path=file_path, kind=kind) if kind else None


class DocumentFile(pytest.File):
    def __init__(self, *, kind: str, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.kind = kind

    def collect(self) -> Iterator[pytest.Item]:
        yield Check.from_parent(self, name="validate", check=self._validate)
        if self.kind != "plan":
            return
        scenes = self._own_scenes()
        for scene in scenes:
            name = f"dry-run[{scene.stem.removeprefix(f'{self.path.stem}.')}]"
            yield Check.from_parent(self, name=name, check=partial(self._dry_run, scene))
        if not scenes:
            scene = self.config.getoption("planrunner_scene")
            yield Check.from_parent(self, name="dry-run", check=partial(self._dry_run, scene))

    def _own_scenes(self) -> list[Path]:
        """Those beside the plan that are named after it: r100.fails.yaml for r100.yaml."""
        beside = sorted(self.path.parent.iterdir())
        named = (path for path in beside if path.stem.startswith(f"{self.path.stem}."))
        return [path for path in named if kind_in(path) == "scene"]

    def _validate(self) -> Outcome:
        bench = self.config.getoption("planrunner_bench")
        outcome = validate_file(self.path, bench=load_bench(bench) if bench else None)
        if self.config.getoption("planrunner_strict"):
            return outcome.strictly()
        if outcome.passed:
            for problem in outcome.problems:
                warnings.warn_explicit(printable(str(problem)), PlanWarning, str(self.path), 0)
        return outcome

    def _dry_run(self, scene: Path | None) -> Outcome:
        with TemporaryDirectory() as folder, Signals() as signals:
            outcome, _ = rehearse(
                self.path,
                signals,
                scene=scene,
                bench=self.config.getoption("planrunner_bench"),
                strict=self.config.getoption("planrunner_strict"),
                out=Path(folder, "run"),
            )
        if signals.received:
            raise KeyboardInterrupt(signals.received)
        return outcome


class Check(pytest.Item):
    def __init__(self, *, check: Callable[[], Outcome], **arguments: Any) -> None:
        super().__init__(**arguments)
        self._check = check

    def runtest(self) -> None:
        try:
            outcome = self._check()
            lines = [] if outcome.passed else [outcome.summary, *outcome.problems]
        except InputError as error:
            lines = list(error.problems)
        if lines:
            pytest.fail(printable("\n".join(map(str, lines))), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, f"{self.path.name}: {self.name}"
