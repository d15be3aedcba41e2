"""Finds the run folders under a folder, and says what each holds."""

import os
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from hashlib import sha256
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from planrunner.engine import events
from planrunner.problems import InputError, Problem
from planrunner.report.emissions import worst
from planrunner.results.model import Verdict
from planrunner.runs.execution import can_resume
from planrunner.runs.files import JOURNAL, RESULT
from planrunner.runs.folder import StoredRun
from planrunner.units import format_count


class Listing(Struct, frozen=True, kw_only=True):
    """One run. These keys are the JSON of `planrunner runs`."""

    folder: str
    status: str  # a result's, or else `unfinished` or `damaged`
    verdict: Verdict | None = None
    started_at: str = ""
    eut: str = ""
    serial: str = ""
    plan: str = ""
    part: str = ""  # in words, unless it is a run of the whole plan
    simulated: bool = False
    restrictions: int = 0
    worst_margin_db: float | None = None
    can_resume: bool = False

    @property
    def remarks(self) -> str:
        restricted = format_count(self.restrictions, "restriction") if self.restrictions else ""
        ending = "" if self.status == "complete" else self.status
        return ", ".join(filter(None, (restricted, self.part, ending)))


def list_runs(root: Path) -> list[Listing]:
    """The oldest first. Only the journal and the result are checked, so this is not `verify`."""
    if not root.is_dir():
        raise InputError(Problem(f"{root} is not a folder", "Name one that holds run folders."))
    found = (_listing(folder, _stamps(folder)) for folder in _folders(root))
    return sorted(found, key=lambda each: (each.started_at, each.folder))


def _folders(root: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(root):
        if JOURNAL in names:
            yield Path(parent)
        searched = {JOURNAL, "pyvenv.cfg"}.isdisjoint(names)
        folders[:] = [name for name in folders if searched and not name.startswith(".")]


def _stamps(folder: Path) -> tuple[object, ...]:
    with suppress(OSError):
        files = [(folder / name).stat() for name in (JOURNAL, RESULT)]
        return folder.resolve(), *((each.st_mtime_ns, each.st_size) for each in files)
    return (object(),)


@lru_cache(maxsize=4096)
def _listing(folder: Path, _stamps: tuple[object, ...]) -> Listing:
    listing = Listing(folder=str(folder), status="damaged")
    with suppress(InputError, OSError):  # then it is listed with what is known so far
        stored = StoredRun(folder)
        start = stored.history.start
        listing = replace(
            listing, started_at=start.at, simulated=start.simulated, part=_part(start)
        )
        if not stored.seal:
            listing = replace(listing, status="unfinished", can_resume=can_resume(start))
        elif sha256(stored.store[RESULT]).hexdigest() == stored.seal.files[RESULT]:
            listing = _with_result(listing, stored)
        if not listing.eut:  # older results don't name it
            plan = stored.inputs().plan
            serial = start.details.get("serial", plan.eut.serial)
            listing = replace(listing, eut=plan.eut.name, serial=serial, plan=plan.name)
    return listing


def _with_result(listing: Listing, stored: StoredRun) -> Listing:
    result = stored.result()
    final = worst(each for test in result.tests for each in test.deciding)
    return replace(
        listing,
        status=result.status,
        verdict=result.verdict,
        eut=result.eut,
        serial=result.serial,
        plan=result.plan,
        restrictions=len({each for test in result.tests for each in test.restrictions}),
        worst_margin_db=final.margin_db if final else None,
        can_resume=result.status != "complete" and can_resume(stored.history.start),
    )


def _part(start: events.Started) -> str:
    scope = start.scope
    modified = any(each.modification for each in start.remeasures)
    parts = {
        "by hand": scope.by_hand,
        f"only {', '.join(scope.tests)}": scope.tests and not scope.by_hand,
        "prescan only": scope.prescan_only,
        "remeasured after a modification" if modified else "remeasured": start.remeasures,
        "re-evaluated": start.rejudges,
        "imported": start.source == "imported",
    }
    return ", ".join(words for words, holds in parts.items() if holds)
