"""The files that the page can name: those in the working folder, and the examples."""

from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from planrunner.ci.collect import documents_in
from planrunner.console.orders import Choice
from planrunner.documents.details import Details
from planrunner.documents.details_reader import load_details
from planrunner.documents.load import load_bench
from planrunner.documents.scene import load_scene
from planrunner.documents.upkeep import require_an_eut
from planrunner.engine.events import Scope
from planrunner.mocks.twin import DEFAULT_BENCH
from planrunner.problems import InputError, Problem
from planrunner.report.comparison import compare
from planrunner.report.content.compared import build_comparison
from planrunner.report.content.run import ReportedRun
from planrunner.report.write import save, write_report
from planrunner.resources import PLANS
from planrunner.runs.folder import open_run
from planrunner.runs.inputs import load_inputs
from planrunner.runs.listing import Listing, list_runs
from planrunner.runs.readiness import SCENE_ON_INSTRUMENTS, Ready, prepare
from planrunner_hal.registry import uses_mocks

_EXAMPLE = "example: "
_FIRST = {"plan": f"{_EXAMPLE}class-b-3m.yaml", "scene": f"{_EXAMPLE}scenes/fails.yaml"}


@dataclass
class Workspace:
    """With no bench, every run is a dry run."""

    bench: Path | None = None
    scene: Path | None = None

    def __post_init__(self) -> None:
        bench = load_bench(self.bench or DEFAULT_BENCH)
        self.bench_name, self.mocked = bench.name, uses_mocks(bench.specs)
        if self.scene and not self.mocked:
            raise InputError(SCENE_ON_INSTRUMENTS)
        if self.scene:
            load_scene(self.scene)
        self._files: dict[tuple[str, str], Path] = {}  # by kind and name

    def documents(self) -> dict[str, Any]:
        """Their names by kind, and those to offer first."""
        here = Path.cwd().resolve()
        files = {
            (kind, file.as_posix()): file
            for file, kind in documents_in(Path()).items()
            if file.resolve().is_relative_to(here)
            and not file.resolve().is_relative_to(PLANS.resolve())
        }
        own = any(kind == "plan" for kind, _ in files)
        if not (own and self.bench):
            for file, kind in documents_in(PLANS).items():
                files[kind, _EXAMPLE + file.relative_to(PLANS).as_posix()] = file
        first = {"plan": "", "scene": ""} if own else dict(_FIRST)
        if self.scene:
            first["scene"] = self.scene.as_posix()
            files["scene", first["scene"]] = self.scene
        self._files = files
        kinds = ("plan", "product", "scene") if self.mocked else ("plan", "product")
        names = {kind: [name for its, name in files if its == kind] for kind in kinds}
        return {"names": names, "first": first}

    def prepare(self, choice: Choice, scope: Scope | None = None) -> tuple[Ready, Details]:
        plan = self._file("plan", choice.plan)
        inputs = load_inputs(
            plan,
            self.bench,
            self._file("scene", choice.scene) if choice.scene else None,
            product=self._file("product", choice.product) if choice.product else None,
            parameters=_assignments(choice.values),
        )
        tests = (choice.test,) if choice.test else ()
        ready = prepare(
            inputs,
            dry=not self.bench,
            allow_expired=choice.allow_expired or None,
            allow_unchecked=choice.allow_unchecked or None,
            scope=scope
            or Scope(tests=tests, prescan_only=choice.prescan_only, review=choice.review),
            attended=True,
        )
        return ready, load_details(None, choice.details, plans=[inputs.plan])

    def runs(self) -> list[Listing]:
        return list_runs(Path())

    def run_folder(self, name: str) -> Path:
        if name not in (each.folder for each in self.runs()):
            raise InputError(Problem(f"there is no run '{name}' in the working folder"))
        return Path(name)

    def report(self, names: list[str]) -> bytes:
        """Of one run, or of two overlaid. It is made anew, so no stored file is ever served."""
        if len(names) not in (1, 2):
            raise InputError(Problem("choose one run, or two to overlay"))
        opened = (open_run(self.run_folder(name)) for name in names)
        a, *others = (ReportedRun(e.result, e.plan, e.bench, e.digest) for e in opened)
        with TemporaryDirectory() as folder:
            page = Path(folder, "report.html")
            if others:
                for each in (a, *others):
                    require_an_eut(each.plan, "an overlay", "Its own report shows what changed.")
                save(
                    build_comparison(compare(a.result, others[0].result), a, *others), page, "html"
                )
            else:
                write_report(a.result, a.plan, a.bench, page, digest=a.digest)
            return page.read_bytes()

    def _file(self, kind: str, name: str) -> Path:
        if (kind, name) not in self._files:
            self.documents()
        if (kind, name) not in self._files:
            raise InputError(Problem(f"there is no {kind} '{name}' in the working folder"))
        return self._files[kind, name]


def _assignments(text: str) -> dict[str, str]:
    values: dict[str, str] = {}
    for line in filter(str.strip, text.splitlines()):
        name, equals, value = (part.strip() for part in line.partition("="))
        if not (name and equals) or name in values:
            fix = "Give each parameter once, on a line of its own, as NAME=VALUE."
            raise InputError(Problem(f"'{line.strip()}' can't be used", fix))
        values[name] = value
    return values
