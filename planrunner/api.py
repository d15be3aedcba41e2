"""The Python API. The package exports these names, and docs/api.md describes them."""

from collections.abc import Mapping
from pathlib import Path

from planrunner.audit.validation import validate_file
from planrunner.documents import load
from planrunner.documents.details_reader import load_details
from planrunner.documents.plan import Plan
from planrunner.engine.signals import Signals
from planrunner.problems import InputError, Problem
from planrunner.results.model import Result, Verdict
from planrunner.runs.execution import start
from planrunner.runs.folder import Run, open_unaltered
from planrunner.runs.inputs import load_inputs
from planrunner.runs.readiness import Ready, prepare
from planrunner_hal.errors import InstrumentError

__all__ = [
    "InputError",
    "InstrumentError",
    "Plan",
    "Problem",
    "Result",
    "Run",
    "Verdict",
    "dry_run",
    "load_plan",
    "read_result",
    "run",
    "validate",
]


def load_plan(
    path: str | Path,
    *,
    parameters: Mapping[str, object] | None = None,
    product: str | Path | None = None,
) -> Plan:
    """A plan with its bases, parameters and limits resolved. Raises InputError."""
    return load.load_plan(path, parameters=parameters, product=product)


def validate(
    path: str | Path,
    *,
    bench: str | Path | None = None,
    parameters: Mapping[str, object] | None = None,
    product: str | Path | None = None,
) -> tuple[Problem, ...]:
    """The errors and warnings of a document. With a bench, also whether that can do the plan."""
    try:
        loaded = load.load_bench(bench) if bench else None
    except InputError as error:
        return error.problems
    return validate_file(Path(path), bench=loaded, parameters=parameters, product=product).problems


def dry_run(
    plan: str | Path,
    *,
    scene: str | Path | None = None,
    bench: str | Path | None = None,
    seed: int = 0,
    out: str | Path | None = None,
    parameters: Mapping[str, object] | None = None,
    product: str | Path | None = None,
    details: str | Path | Mapping[str, object] | None = None,
) -> Run:
    """Run a plan on mocks, or on a bench's mock twin. Raises InputError if it can't start."""
    inputs = load_inputs(plan, bench, scene, parameters=parameters, product=product)
    return _start(prepare(inputs, dry=True), out, details, seed)


def run(
    plan: str | Path,
    *,
    bench: str | Path,
    out: str | Path | None = None,
    approved: str | None = None,
    allow_expired: str | None = None,
    allow_unchecked: str | None = None,
    parameters: Mapping[str, object] | None = None,
    product: str | Path | None = None,
    details: str | Path | Mapping[str, object] | None = None,
) -> Run:
    """Run a plan on a bench's instruments.

    Raises InputError or InstrumentError if it can't start. A later fault gives a partial result.
    """
    inputs = load_inputs(plan, bench, parameters=parameters, product=product)
    ready = prepare(
        inputs,
        dry=False,
        approved=approved,
        allow_expired=allow_expired,
        allow_unchecked=allow_unchecked,
    )
    return _start(ready, out, details)


def read_result(folder: str | Path) -> Result:
    """The result in a run folder. Raises InputError if the folder's hashes don't hold."""
    return open_unaltered(folder).result()


def _start(
    ready: Ready,
    out: str | Path | None,
    details: str | Path | Mapping[str, object] | None,
    seed: int = 0,
) -> Run:
    file, values = (None, details) if isinstance(details, Mapping) else (details, None)
    stated = load_details(file, values, plans=[ready.inputs.plan])
    with Signals() as signals:
        finished = start(ready, out, signals, seed=seed, details=stated)
    if signals.received:  # the bench is safe and the result stored: now the caller must stop too
        raise KeyboardInterrupt(signals.received)
    return finished
