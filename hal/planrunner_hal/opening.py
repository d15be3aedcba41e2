"""Opening a bench's instruments, and closing them again."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, cast

from planrunner_hal.adapters import adapted
from planrunner_hal.clock import RealClock
from planrunner_hal.declaring import (
    Specs,
    as_stated,
    completed,
    declared,
    driver_named,
    options_of,
    uses_mocks,
)
from planrunner_hal.driver import Request
from planrunner_hal.errors import InstrumentError
from planrunner_hal.protocols import Clock, Operator
from planrunner_hal.rig import Rig
from planrunner_hal.visa.traffic import TrafficLog


@contextmanager
def open_rig(
    specs: Specs,
    *,
    mocks: Rig | None = None,
    visa_library: str = "@py",
    time_scale: float = 1.0,
    log: Path | None = None,
    operator: Callable[[Operator], Operator] | None = None,
) -> Iterator[Rig]:
    """Open every instrument of a bench that has passed `check_specs`, or say which ones failed.

    A bench that `uses_mocks` takes them from `mocks`. All traffic is appended to `log`.
    `operator` is given the bench's own, and returns the one that every question goes to.
    """
    if uses_mocks(specs) and mocks is None:
        raise ValueError("a bench of mocks needs a mock rig to take them from")
    clock = mocks.clock if mocks and uses_mocks(specs) else RealClock(time_scale)
    traffic = TrafficLog(log)
    with open_each(
        specs, clock, mocks=mocks, visa_library=visa_library, time_scale=time_scale, log=traffic
    ) as opened:
        failures = [
            f"{role}: {found}" for role, found in opened.items() if isinstance(found, Exception)
        ]
        if failures:
            raise InstrumentError("\n".join(failures))
        # A simulator's stand-in for the operator keeps the simulator's own time.
        clock = getattr(opened["operator"], "clock", clock)
        if operator:
            opened["operator"] = operator(opened["operator"])
        yield adapted(Rig(clock=clock, warnings=traffic.warnings, **opened), declared(specs))


@contextmanager
def open_each(
    specs: Specs,
    clock: Clock,
    *,
    mocks: Rig | None = None,
    visa_library: str = "@py",
    time_scale: float = 1.0,
    log: TrafficLog | None = None,
) -> Iterator[dict[str, Any]]:
    """By role, the open instrument, or the InstrumentError that opening it raised."""
    from planrunner_hal.visa.link import Links

    abilities = as_stated(specs)
    opened: dict[str, Any] = {}
    with Links(visa_library, log or TrafficLog(None), time_scale) as links, ExitStack() as cleanup:
        for role, spec in completed(specs).items():
            request = Request(
                role=role,
                resource=spec.resource or "",
                options=options_of(spec),
                abilities=abilities,
                clock=clock,
                links=links,
                cleanup=cleanup,
                operator=lambda: cast("Operator", opened["operator"]),
                twin=getattr(mocks, role, None) if uses_mocks(specs) else None,
            )
            try:
                opened[role] = resolve_name(driver_named(spec.driver).roles[role])(request)
                if time_scale != 1 and spec.resource:
                    _refuse_unless_simulated(opened[role])
            except InstrumentError as failure:
                opened[role] = failure
        yield opened


def take_mock(request: Request) -> Any:
    return request.twin


def _refuse_unless_simulated(instrument: Any) -> None:
    """On real hardware a fast clock would cut short every wait for an antenna to settle."""
    identity = getattr(instrument, "identity", None)
    if identity and not identity.simulated:
        raise InstrumentError(
            f"{identity.text!r} is not simulated, but the bench has a time_scale. Remove that key."
        )
