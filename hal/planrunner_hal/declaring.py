"""Which driver serves each role of a bench, and what they declare that they can do."""

from collections.abc import Mapping
from dataclasses import replace

from planrunner_hal.abilities import AxisAbilities, RigAbilities, is_nearly_a_turn
from planrunner_hal.catalogue import DRIVERS, ROLES
from planrunner_hal.driver import Driver, Options
from planrunner_hal.specs import AXIS_KEYS, InstrumentSpec
from planrunner_hal.terms import Span

Specs = Mapping[str, InstrumentSpec]

ENTRY_POINT_GROUP = "planrunner.drivers"
WITHOUT_HARDWARE = ("mock", "manual")


def driver_names() -> list[str]:
    from importlib.metadata import entry_points

    return [*DRIVERS, *sorted(entry_points(group=ENTRY_POINT_GROUP).names - DRIVERS.keys())]


def driver_named(name: str) -> Driver:
    """A driver of ours or of another package. Raises KeyError if there is none."""
    if name in DRIVERS:
        return DRIVERS[name]
    from importlib.metadata import entry_points

    entry = entry_points(group=ENTRY_POINT_GROUP)[name]
    try:
        driver = entry.load()
    except Exception as failure:
        raise ImportError(f"{entry.value} failed to load: {failure}") from failure
    if not isinstance(driver, Driver):
        raise ImportError(f"{entry.value} is not a planrunner_hal.driver.Driver")
    return driver


def uses_mocks(specs: Specs) -> bool:
    """Whether the bench has no instrument to connect to, and so needs a mock rig."""
    return all(spec.driver in WITHOUT_HARDWARE for spec in specs.values())


def is_simulated(specs: Specs) -> bool:
    """Whether it is known, with nothing opened, that the bench measures nothing real."""
    return uses_mocks(specs) or any(spec.driver == "simulator" for spec in specs.values())


def completed(specs: Specs) -> dict[str, InstrumentSpec]:
    """The specs with the roles that the bench leaves out, in a fixed order."""
    fallback = InstrumentSpec(driver="mock" if uses_mocks(specs) else "manual")
    roles = [role for role in ROLES if role in specs or role in DRIVERS[fallback.driver].roles]
    return {role: specs.get(role, fallback) for role in roles}


def options_of(spec: InstrumentSpec) -> Options:
    """An instrument's options as its driver's types, with every default filled in."""
    return {
        name: option.kind(spec.options[name]) if name in spec.options else option.default
        for name, option in driver_named(spec.driver).options.items()
    }


def declared(specs: Specs) -> RigAbilities:
    """What a bench can do, if it has passed `check_specs`. Opens nothing."""
    can = as_stated(specs)
    travel = can.turntable.travel
    if can.turntable.manual or not is_nearly_a_turn(travel):
        return can
    whole_turn = Span(travel.start, travel.start + 360)
    return replace(can, turntable=replace(can.turntable, travel=whole_turn))


def as_stated(specs: Specs) -> RigAbilities:
    """The abilities that each driver must keep to."""
    specs = {"receiver": InstrumentSpec(driver="mock")} | completed(specs)
    drivers = {role: driver_named(spec.driver) for role, spec in specs.items()}
    generator = specs.get("generator")
    return RigAbilities(
        receiver=drivers["receiver"].receiver(options_of(specs["receiver"])),
        turntable=_axis(drivers["turntable"].turntable, specs["turntable"]),
        mast=_axis(drivers["mast"].mast, specs["mast"]),
        generator=drivers["generator"].generator(options_of(generator)) if generator else None,
        has_switch="switch" in specs,
        eut_by_hand=drivers["eut"].eut_by_hand,
        operator_is_person=specs["operator"].driver == "manual",
    )


def _axis(usual: AxisAbilities, spec: InstrumentSpec) -> AxisAbilities:
    stated = {key: value for key in AXIS_KEYS if (value := getattr(spec, key)) is not None}
    return replace(usual, **stated)
