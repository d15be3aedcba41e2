"""SCPI settings, sent only when they change and always read back, and the error queue."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from planrunner_hal.visa.wire import Wire, WireError

NEXT_ERROR = "SYST:ERR?"
_LONGEST_QUEUE = 40
_SLOW = 4.0  # how many timeouts a reset or a change of mode is expected to take


@dataclass(frozen=True)
class Setting:
    header: str
    value: str = ""
    holds: Callable[[Wire, str], bool] | None = None  # judges the reply to `header?`
    alone: bool = False  # disturbs no other setting, so they needn't be read again
    hint: str = ""  # why the instrument might refuse it
    slow: bool = False  # its end is waited for
    lead: str = ""  # a command that clears the way for it
    only_asked: bool = False  # it has no command: the state is checked, and never set
    # For a model that lacks the command: nothing, or another setting. Needs the error queue.
    instead: "tuple[Setting, ...] | None" = None

    def __str__(self) -> str:
        return f"{self.header} {self.value}".strip()


def identify(wire: Wire) -> str:
    return wire.query("*IDN?")


def word(header: str, value: str, *also: str, hint: str = "") -> Setting:
    """A keyword. The reply may be its short or long form, or `also` one of some others."""
    short = value.rstrip("abcdefghijklmnopqrstuvwxyz")
    forms = {short, value.upper(), *also}
    return Setting(header, value, lambda _, reply: reply.upper() in forms, hint=hint)


def switch(header: str, on: bool, *, hint: str = "") -> Setting:
    return word(header, "ON", "1", hint=hint) if on else word(header, "OFF", "0", hint=hint)


def number(
    header: str, value: float, *, within: float = 0.0, alone: bool = False, hint: str = ""
) -> Setting:
    def holds(wire: Wire, reply: str) -> bool:
        return math.isclose(wire.as_number(reply), value, rel_tol=1e-9, abs_tol=within)

    return Setting(header, f"{value:.12g}", holds, alone, hint)


def frequency(header: str, hertz: float, *, alone: bool = False, within: float = 1.0) -> Setting:
    """To the hertz, or to the seven digits that some instruments answer with."""
    hint = "Check the bench's max_frequency."
    return number(header, round(hertz), within=max(within, 5e-7 * hertz), alone=alone, hint=hint)


def at_least(header: str, value: float, *, most: float = 1e30, alone: bool = False) -> Setting:
    """A time or a video bandwidth, which the instrument may round up to `most`, but not down.

    It is sent rounded up to two digits, which is all that some instruments keep.
    """
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    rounded = math.ceil(value / unit - 1e-9) * unit

    def holds(wire: Wire, reply: str) -> bool:
        return 0.999 * value <= wire.as_number(reply) < most

    return Setting(header, f"{rounded:.12g}", holds, alone)


def if_known(setting: Setting, *instead: Setting) -> Setting:
    """A setting that only some models of a family have."""
    return replace(setting, instead=instead)


def apply(wire: Wire, settings: Sequence[Setting], *, errors: bool = False) -> dict[str, str]:
    """Bring the instrument to a table of settings, and return its latest reply for each header.

    Settings are coupled, so a table lists each before those that it disturbs. It is sent from the
    first one that differs from the last table, and all that may have changed is read back. With
    `errors`, the error queue is read after each setting that can disturb another.
    """
    lines = [str(setting) for setting in settings]
    before, replies = wire.known.pop("settings", ([], {}))
    same = next((at for at, line in enumerate(lines) if [line] != before[at : at + 1]), len(lines))
    changed = settings[same:]
    for setting in changed:
        _send(wire, setting, errors)
    unsure = changed if all(each.alone for each in changed) else settings
    for setting in (taken for each in unsure for taken in _as_taken(wire, each)):
        if setting.holds:
            replies[setting.header] = read_back(wire, setting, errors=errors)
    wire.known["settings"] = lines, replies
    return dict(replies)


def _as_taken(wire: Wire, setting: Setting) -> Sequence[Setting]:
    lacked = setting.instead is not None and str(setting) in wire.known.get("lacks", ())
    return setting.instead or () if lacked else (setting,)


def _send(wire: Wire, wanted: Setting, errors: bool) -> None:
    for setting in _as_taken(wire, wanted):
        if setting.only_asked:
            continue
        if setting.lead:
            wire.write(setting.lead)
        if setting.slow:
            wire.expect(f"{setting};*OPC?", "1", "+1", takes=_SLOW * wire.timeout)
        else:
            wire.write(str(setting))
        if not errors or setting.alone or not (found := queued_errors(wire)):
            continue
        if setting.instead is None or not all(map(_means_unknown, found)):
            raise WireError(f"it refused '{setting}': {'; '.join(found)}. {setting.hint}".strip())
        wire.known.setdefault("lacks", set()).add(str(setting))
        _send(wire, setting, errors)


def read_back(wire: Wire, setting: Setting, *, errors: bool = False) -> str:
    reply = wire.query(f"{setting.header}?")
    if setting.holds and not setting.holds(wire, reply):
        sent = "" if setting.only_asked else f"was sent '{setting}' but "
        reasons = "".join(f" ({each})" for each in queued_errors(wire)) if errors else ""
        raise WireError(f"it {sent}reads back {reply[:60]!a}{reasons}. {setting.hint}".strip())
    return reply


def queued_errors(wire: Wire, first: str | None = None) -> list[str]:
    """Empty the error queue, of which the `first` entry may have been fetched already.

    Positive codes are the maker's own notices, such as of an overload. They are only logged.
    """
    found = []
    entry = wire.query(NEXT_ERROR) if first is None else first
    for _ in range(_LONGEST_QUEUE):
        if not (code := re.match(r"[+-]?\d+(?=,|$)", entry, re.ASCII)):
            raise wire.unexpected(entry, "an entry of the error queue")
        if int(code[0]) == 0:
            break
        if int(code[0]) < 0:
            found.append(ascii(entry[:120])[1:-1])
        entry = wire.query(NEXT_ERROR)
    return list(dict.fromkeys(found))


def require_no_error(wire: Wire, after: str, first: str | None = None) -> None:
    if found := queued_errors(wire, first):
        raise WireError(f"after {after} it reports {'; '.join(found)}.")


def _means_unknown(entry: str) -> bool:
    """SCPI's command errors, "Illegal parameter value" and "Hardware missing"."""
    return bool(re.match(r"-(1\d\d|224|241)\b", entry))
