"""What may be corrected in a bench between the parts of a run: how its instruments are reached
and how they move, but nothing that enters a level."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from planrunner.documents.bench import Bench, Instrument
from planrunner.documents.load import load_bench
from planrunner.engine.events import Correction
from planrunner.labfiles.files import Files, InputFile, Route
from planrunner.problems import InputError, Position, Problem
from planrunner.runs.folder import StoredRun
from planrunner_hal.abilities import RigAbilities, is_nearly_a_turn
from planrunner_hal.terms import Span

_OF_THE_BENCH = ("visa_library", "time_scale")
_OF_A_SPEC = ("resource", "speed", "tolerance", "settling", "one_at_a_time")
# A run stops at the first frequency that its coupling doesn't suit, so that too can be corrected.
_OPTIONS = ("timeout", "polarisation_time", "endless", "line_ending", "coupling")
_SECONDS = ("settling", "latency", "timeout", "polarisation_time")
_CHANGED = "this file has changed since the run began"
_COPIES = "Start a new run, or add --use-copies to continue with the file as it was."


def corrections_for(
    stored: StoredRun, began: Bench, *, given: Path | None, use_copies: bool
) -> tuple[Correction, ...]:
    """All that differs from the bench that the run began with. Any other change is refused.

    A resumed run reads its copies, but whoever has edited an original may expect otherwise. If no
    bench can be read, the corrections of the last part still hold.
    """
    read = {} if use_copies else dict(_originals(stored))
    changed = {route: file for route, file in read.items() if file}
    if given:
        changed["bench",] = given
    if others := [file for route, file in changed.items() if route[0] != "bench"]:
        raise InputError(*(Problem(_CHANGED, _COPIES, Position(str(file))) for file in others))
    if not changed:
        return () if ("bench",) in read else getattr(stored.history.openings[-1], "corrections", ())
    copies = {copy.route: stored.store.place(copy.path) for copy in stored.history.start.inputs}
    now = load_bench(changed.get(("bench",)) or copies["bench",], files=_Copies(copies | changed))
    found = tuple(_differences(began, now))
    if corrected(began, found) != now:
        keys = ", ".join((*_OF_A_SPEC, *_OPTIONS, *_OF_THE_BENCH))
        fix = f"{_COPIES} Only these keys may be corrected: {keys}."
        raise InputError(*(Problem(_CHANGED, fix, Position(str(f))) for f in changed.values()))
    return found


class _Copies(Files):
    """A table under a name that the run doesn't know is read from the disk, to be compared."""

    def __init__(self, copies: Mapping[Route, Path]) -> None:
        super().__init__()
        self._copies = copies

    def fetch(self, path: Path, route: Route, position: Position | None) -> InputFile:
        return super().fetch(self._copies.get(route, path), route, position)


def _originals(stored: StoredRun) -> Iterator[tuple[Route, Path | None]]:
    """Each input that can still be read where it was, with its path if it has changed."""
    for copy in (each for each in stored.history.start.inputs if each.origin):
        try:
            same = Path(copy.origin).read_bytes() == stored.store[copy.path]
        except (OSError, UnicodeError):
            continue  # the folder stands alone
        yield copy.route, None if same else Path(copy.origin)


def _values(bench: Bench) -> dict[tuple[str, str], Any]:
    values = {("", key): getattr(bench, key) for key in _OF_THE_BENCH}
    for role, instrument in bench.instruments.items():
        values[role, "latency"] = instrument.latency
        values |= {(role, key): getattr(instrument.spec, key) for key in _OF_A_SPEC}
        values |= {(role, key): instrument.spec.options.get(key) for key in _OPTIONS}
    return values


def _differences(began: Bench, now: Bench) -> Iterator[Correction]:
    values = _values(now)
    for (role, key), was in _values(began).items():
        if (value := values.get((role, key), was)) != was:
            yield Correction(role=role, key=key, was=was, now=value)


def corrected(bench: Bench, corrections: Sequence[Correction]) -> Bench:
    def of(role: str) -> dict[str, Any]:
        return {each.key: each.now for each in corrections if each.role == role}

    instruments = {role: _with(each, of(role)) for role, each in bench.instruments.items()}
    own = {key: value for key, value in of("").items() if key in _OF_THE_BENCH}
    return replace(bench, instruments=instruments, **own)


def _with(instrument: Instrument, values: Mapping[str, Any]) -> Instrument:
    spec = instrument.spec
    options = {**spec.options, **{key: values[key] for key in _OPTIONS if key in values}}
    spec = replace(
        spec,
        options={key: value for key, value in options.items() if value is not None},
        **{key: values[key] for key in _OF_A_SPEC if key in values},
    )
    return replace(instrument, spec=spec, latency=values.get("latency", instrument.latency))


def in_words(correction: Correction) -> str:
    length = "deg" if correction.role == "turntable" else "m"
    units = {"speed": f"{length}/s", "tolerance": length, **dict.fromkeys(_SECONDS, "s")}

    def shown(value: object) -> str:
        if isinstance(value, float):
            return f"{value:g} {units.get(correction.key, '')}".strip()
        return (
            "its default"
            if value is None
            else str(value).lower()
            if isinstance(value, bool)
            else str(value)
        )

    return (
        f"On resuming, the {correction.role or 'bench'}'s {correction.key} was corrected from "
        f"{shown(correction.was)} to {shown(correction.now)}."
    )


def measures_alike(then: RigAbilities, now: RigAbilities) -> bool:
    """Whether they differ only in what a correction, or a later release's driver, may change."""
    pace = ("speed", "tolerance", "settling", "one_at_a_time")
    turntable, mast = (
        replace(old, **{key: getattr(new, key) for key in pace})
        for old, new in ((then.turntable, now.turntable), (then.mast, now.mast))
    )
    if is_nearly_a_turn(turntable.travel) and not turntable.manual:
        turntable = replace(
            turntable, travel=Span(turntable.travel.start, turntable.travel.start + 360)
        )
    receiver = replace(
        then.receiver,
        dwell=Span(now.receiver.dwell.start, then.receiver.dwell.stop),
        ac_coupled_below=now.receiver.ac_coupled_below,
    )
    return replace(then, receiver=receiver, turntable=turntable, mast=mast) == now
