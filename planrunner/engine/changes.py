"""Changes of set-up, in words for the operator."""

from collections.abc import Collection, Iterable, Iterator

from planrunner.engine.steps import LabState
from planrunner_hal.terms import Arrangement, Site, Substitute

_SITES = {
    Site.OATS: "the open-area test site",
    Site.SAC: "the semi-anechoic chamber",
    Site.FAR: "the fully anechoic room",
    Site.IN_SITU: "the place where the EUT is installed",
    Site.LOOP_SYSTEM: "the loop antenna system",
}


class Changes:
    """Follows the arrangement through a run, and says what a hand must do at each change."""

    def __init__(self, only_path: str | None, earlier: Iterable[Arrangement] = ()) -> None:
        self._only_path = only_path
        self._earlier = tuple(earlier)  # after a break, the lab may be in any of these
        self.current: LabState | None = None

    def to(self, state: LabState) -> str | None:
        """The instruction: empty if no hand is needed, and None if the arrangement stays."""
        current, self.current = self.current, state
        wanted = state.arrangement
        own_words = (
            "" if current and current.instruction == state.instruction else state.instruction
        )
        if current and current.arrangement == wanted and not own_words:
            return None
        plain = Arrangement(site=wanted.site, distance=wanted.distance, path=self._only_path or "")
        changed = _changed((current.arrangement,) if current else (plain, *self._earlier), wanted)
        if state.switch_port and "path" in changed:  # the switch picks the path, and so the loop
            changed -= {"path", "loop_axis"}
        if wanted.wired and not wanted.wired.feed:  # one element is connected, and not its path
            changed -= {"path"}
        geometry = [own_words] if own_words else _geometry(wanted, changed)
        if own_words and "substitute" in changed and not wanted.substitute:
            geometry = ["Take the transmitting antenna away.", own_words]
        return " ".join([*geometry, *_wiring(wanted, changed)])


def _changed(before: Collection[Arrangement], wanted: Arrangement) -> set[str]:
    return {
        name
        for name, value in vars(wanted).items()
        if any(getattr(each, name) != value for each in before)
    }


def _geometry(to: Arrangement, changed: set[str]) -> Iterator[str]:
    if "site" in changed:
        yield f"Set up in {_SITES[to.site]}."
    if changed & {"site", "distance", "bearing"} and to.site is not Site.LOOP_SYSTEM:
        bearing = "" if to.bearing is None else f", at a bearing of {to.bearing:g}°"
        yield f"Place the antenna {to.distance:g} m from the EUT{bearing}."
    if "on_side" in changed:
        yield "Lay the EUT on its side." if to.on_side else "Stand the EUT upright."
    if "loop_angle" in changed and to.loop_angle is not None:
        yield f"Turn the loop to {to.loop_angle:g}°."
    if "loop_axis" in changed and to.loop_axis:
        yield f"Select the loop of the {to.loop_axis} axis."
    if "substitute" in changed:
        yield _substitute(to.substitute)


def _substitute(antenna: Substitute | None) -> str:
    if antenna is None:
        return "Take the transmitting antenna away, and put the EUT in its place."
    directions = ("toward the receiver", "sideways", "up")
    shifts = "".join(
        f", shifted {metres * 1000:+g} mm {direction}"
        for metres, direction in zip(antenna.offset, directions, strict=True)
        if metres
    )
    return (
        f"Put the transmitting antenna in the EUT's place, {antenna.polarisation}, "
        f"{antenna.height:g} m high{shifts}."
    )


def _wiring(to: Arrangement, changed: set[str]) -> Iterator[str]:
    if "path" in changed:
        yield f"Connect the path '{to.path}' to the receiver."
    if "substitute" in changed and to.substitute and to.substitute.path:
        yield f"Feed it from the generator through the path '{to.substitute.path}'."
    if "layout" in changed:
        yield f"Lay the EUT's cables as in '{to.layout or 'the plan'}'."
    if "pad" in changed and to.pad:
        yield f"Put a {to.pad:g} dB pad right after the antenna, ahead of any preamplifier."
    elif "pad" in changed:
        yield "Take out the pad that was added after the antenna."
