"""All that a page can ask for. Anything else in a request is refused."""

from typing import Annotated

from msgspec import Meta, Struct

from planrunner_hal.terms import Detector, Polarisation


class Choice(Struct, frozen=True, forbid_unknown_fields=True):
    """What is to be run. Files go by the names that the console itself has listed."""

    plan: str
    scene: str = ""
    product: str = ""
    values: str = ""  # a NAME=VALUE on each line
    details: dict[str, str] = {}  # the facts of the day
    test: str = ""
    prescan_only: bool = False
    review: bool = False
    allow_expired: str = ""
    allow_unchecked: str = ""


class _Order(
    Struct, frozen=True, forbid_unknown_fields=True, tag_field="do", tag=lambda name: name.lower()
):
    pass


class Start(_Order, frozen=True):
    choice: Choice


class Resume(_Order, frozen=True):
    folder: str
    allow_expired: str = ""
    allow_unchecked: str = ""


class Pause(_Order, frozen=True):
    on: bool


class Answer(_Order, frozen=True):
    number: int
    text: str = ""


class Speed(_Order, frozen=True):
    """Of mocks."""

    times: Annotated[float, Meta(ge=1, le=1e6)]


class Connect(_Order, frozen=True):
    """Begin to measure by hand."""

    choice: Choice
    setup: str


class Tune(_Order, frozen=True):
    """What is left out stays as it is."""

    frequency: str | None = None
    span: str | None = None  # empty for the whole range
    detector: Detector | None = None
    attenuation: float | None = None
    preamplifier: bool | None = None


class Move(_Order, frozen=True):
    azimuth: float | None = None
    height: float | None = None
    polarisation: Polarisation | None = None


class Maximise(_Order, frozen=True):
    pass


class Keep(_Order, frozen=True):
    note: str = ""


class Reference(_Order, frozen=True):
    on: bool


class Clear(_Order, frozen=True):
    """The max hold."""


class Finish(_Order, frozen=True):
    pass


HandOrder = Tune | Move | Maximise | Keep | Reference | Clear | Finish
Order = Start | Resume | Pause | Answer | Speed | Connect | HandOrder
