"""The documents of a run, and the copies that let its folder stand alone."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path, PurePath
from typing import Any

from planrunner.documents.bench import Bench
from planrunner.documents.load import load_bench, load_plan
from planrunner.documents.plan import Plan
from planrunner.documents.scene import load_scene, scene_yaml
from planrunner.engine.events import InputCopy
from planrunner.labfiles.files import Files, InputFile, Route
from planrunner.mocks.default_scene import scene_for
from planrunner.mocks.twin import DEFAULT_BENCH
from planrunner.problems import InputError, Position, Problem
from planrunner.resources import PLANS
from planrunner_hal.mock.scene import Scene

_SHIPPED = (Path(__file__).resolve().parents[1], PLANS.resolve())


@dataclass(frozen=True, kw_only=True)
class Inputs:
    plan: Plan
    bench: Bench
    scene: Scene | None
    parameters: Mapping[str, Any]
    files: Files  # all that was read for them


def load_inputs(
    plan: str | Path,
    bench: str | Path | None = None,
    scene: str | Path | None = None,
    *,
    parameters: Mapping[str, Any] | None = None,
    product: str | Path | None = None,
    files: Files | None = None,
) -> Inputs:
    """Load the documents, or raise the problems of them all. The bench defaults to mocks."""
    files, parameters = files or Files(), parameters or {}
    loaders: dict[str, Callable[[], object]] = {
        "plan": lambda: load_plan(plan, parameters=parameters, product=product, files=files),
        "bench": lambda: load_bench(bench or DEFAULT_BENCH, files=files),
        "scene": lambda: load_scene(scene, files=files) if scene else None,
    }
    documents: dict[str, Any] = {}
    problems: list[Problem] = []
    for kind, load in loaders.items():
        try:
            documents[kind] = load()
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return Inputs(**documents, parameters=parameters, files=files)


def made_scene(inputs: Inputs) -> Scene:
    """A scene for a plan that came without one. It is stored like a file that we ship."""
    scene, route = scene_for(inputs.plan), ("scene",)
    text = scene_yaml(scene)
    inputs.files.opened[route] = InputFile(str(PLANS / "scene.yaml"), text.encode(), route)
    return scene


def copies_of(files: Files) -> Iterator[tuple[InputCopy, bytes]]:
    """A place under inputs/ for each file, as near to its own name as every system allows."""
    taken: dict[str, bytes] = {}
    for route, file in files.opened.items():
        name = re.sub(r"[^\w.-]+", "_", PurePath(file.name).name)[-100:].lstrip(".")
        path, number = f"inputs/{name}", 1
        while taken.setdefault(path.casefold(), file.data) != file.data:
            number += 1
            path = f"inputs/{number}-{name}"
        source = Path(file.name).resolve()
        shipped = _is_shipped(source) and not file.is_log
        origin = "" if shipped else str(source).encode(errors="replace").decode()
        digest = sha256(file.data).hexdigest()
        yield InputCopy(route=route, path=path, sha256=digest, origin=origin), file.data


def _is_shipped(path: Path) -> bool:
    return any(path.resolve().is_relative_to(folder) for folder in _SHIPPED)


class StoredFiles(Files):
    """Serves the given routes from a run folder's copies, and other roles from the disk."""

    def __init__(self, copies: Mapping[Route, Path], origins: Mapping[Route, str]) -> None:
        super().__init__()
        self.copies, self._origins = copies, origins

    def log_beside(self, file: InputFile, name: str, position: Position | None) -> InputFile:
        """The copy, but under the name of the log itself, so that nothing takes it for that."""
        log = super().log_beside(file, name, position)
        if log.stored:
            log = self.opened[log.route] = replace(log, name=self._origins[log.route])
        return log

    def fetch(self, path: Path, route: Route, position: Position | None) -> InputFile:
        if route in self.copies:
            return super().fetch(self.copies[route], route, position)
        if route[:1] in self.copies:
            fix = "Give the document that names it again, with --plan or --bench."
            raise InputError(Problem(f"the run has no copy of {route[-1]}", fix, position))
        return super().fetch(path, route, position)
