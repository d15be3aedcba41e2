"""What can be wrong with a bench's instruments before any is opened."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches

from planrunner_hal.catalogue import DRIVERS, ROLES, USUAL_AXES
from planrunner_hal.declaring import (
    WITHOUT_HARDWARE,
    Specs,
    driver_named,
    driver_names,
    options_of,
    uses_mocks,
)
from planrunner_hal.driver import Driver
from planrunner_hal.specs import AXIS_KEYS, InstrumentSpec

_AXES = ("turntable", "mast")
_ADDRESSES = "TCPIP::192.0.2.10::INSTR, TCPIP::192.0.2.10::5025::SOCKET or GPIB0::8::INSTR"
# VISA addresses, and the one-word aliases of a vendor's VISA. A search pattern is neither.
_RESOURCE = re.compile(r"[A-Za-z][^\s?*:]*(::[^\s?*]+)?")


@dataclass(frozen=True)
class SpecFault:
    keys: tuple[str, ...]  # where, under the bench's `instruments`
    message: str
    mend: str = ""
    word: str = ""  # a name that isn't known, and
    choices: tuple[str, ...] = ()  # those that are: the nearest is the mend


def check_specs(specs: Specs) -> list[SpecFault]:
    """Everything that is wrong with a bench's instruments. Opens nothing."""
    faults = [fault for role, spec in specs.items() for fault in _check_spec(role, spec)]
    if not any(fault.keys[1:] in ((), ("driver",)) for fault in faults):
        faults += [*_check_mix(specs), *_check_sharing(specs)]
    return faults


def check_port(specs: Specs, port: str) -> str:
    """How to mend a path's switch port; empty if it is well formed."""
    spec = specs.get("switch")
    if spec is None or any(_check_spec("switch", spec)):
        return ""
    form = driver_named(spec.driver).port(options_of(spec))
    return "" if form.accepts(port) else f"{spec.driver} names a port like {form.example}."


def _check_spec(role: str, spec: InstrumentSpec) -> Iterator[SpecFault]:
    if role not in ROLES:
        yield SpecFault((role,), f"'{role}' is not a role", word=role, choices=ROLES)
        return
    at, name = (role, "driver"), spec.driver
    try:
        driver = driver_named(name)
    except KeyError:
        names = tuple(
            each for each in driver_names() if each not in DRIVERS or role in DRIVERS[each].roles
        )
        yield SpecFault(
            at, f"there is no driver '{name}'", _which_driver(name, names), choices=names
        )
        return
    except ImportError as failure:
        yield SpecFault(at, f"the driver '{name}' is broken: {failure}", "Reinstall its package.")
        return
    if role not in driver.roles:
        fitting = ", ".join(each for each, other in DRIVERS.items() if role in other.roles)
        by_hand = " Leave it out to change paths by hand." if role == "switch" else ""
        yield SpecFault(at, f"'{name}' can't be the {role}", f"Use one of: {fitting}.{by_hand}")
        return
    yield from _check_resource(role, spec, driver)
    yield from _check_options(role, spec, driver)
    for key in AXIS_KEYS:
        if getattr(spec, key) is not None and role not in _AXES:
            yield SpecFault((role, key), f"only a turntable or mast has a {key}", "Remove it.")
    if (
        role == "mast"
        and spec.driver in DRIVERS
        and "endless" in driver.options.keys() & spec.options
    ):
        yield SpecFault((role, "options", "endless"), "only a turntable is endless", "Remove it.")


def _which_driver(name: str, known: tuple[str, ...]) -> str:
    """Only a slip of the pen is corrected. A name that is one letter off may be another model."""

    def model(driver: str) -> tuple[list[str], list[str]]:
        return sorted(re.findall("[a-z]", driver)), re.findall(r"\d", driver)

    typed = re.sub(r"[\s_]", "-", name.casefold())
    for near in get_close_matches(typed, known, n=len(known) or 1):
        same_model = model(typed.partition("-")[2]) == model(near.partition("-")[2])
        if same_model or model(typed) == model(near):
            return f"Did you mean '{near}'?"
    return (
        f"The drivers for this role are: {', '.join(known)}. Use one only for the models that "
        "docs/instruments.md lists for it."
    )


def _check_resource(role: str, spec: InstrumentSpec, driver: Driver) -> Iterator[SpecFault]:
    at = (role, "resource")
    if not driver.needs_resource:
        if spec.resource:
            mend = "Remove it, or name the instrument's driver."
            yield SpecFault(at, f"'{spec.driver}' connects to nothing, but has a resource", mend)
    elif not spec.resource:
        yield SpecFault(at, f"the {role} has no resource", f"Give its VISA address: {_ADDRESSES}.")
    elif not _RESOURCE.fullmatch(spec.resource):
        yield SpecFault(
            at, f"{spec.resource!r} is not a VISA address", f"Write it as {_ADDRESSES}."
        )


def _check_options(role: str, spec: InstrumentSpec, driver: Driver) -> Iterator[SpecFault]:
    for name, value in spec.options.items():
        at = (role, "options", name)
        if name not in driver.options:
            message = f"'{spec.driver}' has no option '{name}'"
            yield SpecFault(at, message, "Remove it.", name, tuple(driver.options))
        elif not (option := driver.options[name]).accepts(value):
            yield SpecFault(at, f"{name} can't be {value!r}", f"Give {option.expected}.")
    for name, option in driver.options.items():
        if option.required and name not in spec.options:
            mend = f"Under `options`, give `{name}` {option.expected}."
            yield SpecFault((role, "options"), f"'{spec.driver}' needs the option {name}", mend)


def _check_mix(specs: Specs) -> Iterator[SpecFault]:
    """A mock and a real instrument are in different worlds: neither affects the other."""
    if uses_mocks(specs):
        return
    if "receiver" not in specs:
        yield SpecFault((), "the bench has no receiver", "Add one under `instruments`.")
    real = next(role for role, spec in specs.items() if spec.driver not in WITHOUT_HARDWARE)
    for role, spec in specs.items():
        if spec.driver == "mock":
            by_hand = ", or `manual`" if role in DRIVERS["manual"].roles else ""
            yield SpecFault(
                (role, "driver"),
                f"a mock {role} can't work with a real {real}",
                f"Name its driver{by_hand}. To try the whole bench on mocks, use dry-run --bench.",
            )


def _check_sharing(specs: Specs) -> Iterator[SpecFault]:
    """Roles may share an address only if they share a driver, and are not the same axis."""
    first: dict[str, str] = {}
    for role, spec in specs.items():
        other = first.setdefault(spec.resource.casefold(), role) if spec.resource else role
        if other != role and specs[other].driver != spec.driver:
            message = f"the {role} has the same address as the {other}, but another driver"
            yield SpecFault((role, "resource"), message, "Check both addresses.")
        elif other != role and _axis(role, spec) == _axis(other, specs[other]):
            message = f"the {role} is the same axis as the {other}"
            yield SpecFault((role, "options", "axis"), message, "Give each its own.")


def _axis(role: str, spec: InstrumentSpec) -> str:
    usual = USUAL_AXES.get(spec.driver, {}).get(role, role)
    return str(spec.options.get("axis", usual))
