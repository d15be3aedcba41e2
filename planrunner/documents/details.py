"""Facts of the day and of a report's issue. Their keys are in schemas/details.schema.json.

They change no measurement, so they are no part of a plan or of its fingerprint.
"""

import re
from collections.abc import Mapping
from datetime import date
from typing import Any, Self

import msgspec
from msgspec import Struct

_NONE = re.compile(
    r"\W*(?:(?:none|nil|nothing|false|0|n[/.]?a|not applicable|unchanged|unmodified|not modified"
    r"|as (?:received|delivered|supplied)|(?:no|without)(?: (?:modification|mod|change)s?)?"
    r"|нет)\W*)*",
    re.IGNORECASE,
)


class Conditions(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """What can change from one day to the next."""

    operator: str = ""
    temperature: float | None = None  # °C
    humidity: float | None = None  # %
    pressure: float | None = None  # kPa
    modifications: tuple[str, ...] = ()  # all since the sample arrived


class OwnConditions(Conditions, frozen=True, kw_only=True):
    """Those of one test, one run, or one test in one run."""

    test: str = ""
    run: str = ""  # its digest


class SupportEquipment(Struct, frozen=True, kw_only=True, omit_defaults=True):
    name: str
    model: str = ""
    serial: str = ""


class Details(Conditions, frozen=True, kw_only=True):
    serial: str = ""
    conditions: tuple[OwnConditions, ...] = ()
    modes: dict[str, str] = {}
    support_equipment: tuple[SupportEquipment, ...] = ()
    customer: str = ""
    customer_address: str = ""
    received: date | None = None
    issued: date | None = None
    number: str = ""
    revision: str = ""
    revision_note: str = ""
    method: str = ""
    reviewer: str = ""
    approver: str = ""

    @classmethod
    def of(cls, stated: Mapping[str, Any]) -> Self:
        return msgspec.convert(stated, cls)

    @property
    def stated(self) -> dict[str, Any]:
        """The keys that have a value, as a journal and a result hold them."""
        return dict(msgspec.json.decode(msgspec.json.encode(self)))


NO_DETAILS = Details()


def says_none(text: str) -> bool:
    """A form says "none" where there is no modification, and that must not answer a failure."""
    return bool(_NONE.fullmatch(text))
