"""SCPI settings, sent only when they change and always read back."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from planrunner_hal.visa.wire import Wire, WireError


@dataclass(frozen=True)
class Setting:
    header: str
    value: str = ""
    holds: Callable[[Wire, str], bool] | None = None  # judges the reply to `header?`
    alone: bool = False  # disturbs no other setting, so they needn't be read again
    hint: str = ""  # why the instrument might refuse it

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


def frequency(header: str, hertz: float, *, alone: bool = False) -> Setting:
    """To the hertz, or to the seven digits that some instruments answer with."""
    hint = "Check the bench's max_frequency."
    return number(header, round(hertz), within=max(1.0, 5e-7 * hertz), alone=alone, hint=hint)


def at_least(header: str, value: float, *, alone: bool = False) -> Setting:
    """A time or a video bandwidth, which the instrument may round up but not down.

    It is sent rounded up to two digits, which is all that some instruments keep.
    """
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    rounded = math.ceil(value / unit - 1e-9) * unit

    def holds(wire: Wire, reply: str) -> bool:
        return 0.999 * value <= wire.as_number(reply) < 1e30

    return Setting(header, f"{rounded:.12g}", holds, alone)


def apply(wire: Wire, settings: Sequence[Setting]) -> dict[str, str]:
    """Bring the instrument to a table of settings, and return its latest reply for each header.

    Settings are coupled, so a table lists each before those that it disturbs. It is sent from the
    first one that differs from the last table, and all that may have changed is read back.
    """
    lines = [str(setting) for setting in settings]
    before, replies = wire.known.pop("settings", ([], {}))
    same = next((at for at, line in enumerate(lines) if [line] != before[at : at + 1]), len(lines))
    sent = settings[same:]
    for setting in sent:
        wire.write(str(setting))
    for setting in sent if all(each.alone for each in sent) else settings:
        if setting.holds:
            replies[setting.header] = read_back(wire, setting)
    wire.known["settings"] = lines, replies
    return dict(replies)


def read_back(wire: Wire, setting: Setting) -> str:
    reply = wire.query(f"{setting.header}?")
    if setting.holds and not setting.holds(wire, reply):
        refusal = f"it was sent '{setting}' but reads back {reply[:60]!a}. {setting.hint}"
        raise WireError(refusal.strip())
    return reply
