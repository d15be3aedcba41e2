"""Keywords, dates and yes or no, as people type them."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date

from planrunner.units import UnitError, parse_number

_SHORT_FORMS = {
    "h": "horizontal",
    "hor": "horizontal",
    "v": "vertical",
    "ver": "vertical",
    "vert": "vertical",
    "pk": "peak",
    "qp": "quasi-peak",
    "qpk": "quasi-peak",
    "av": "average",
    "avg": "average",
    "cav": "cispr-average",
    "semianechoic": "sac",
    "fullyanechoic": "far",
    "floorstanding": "floor",
    "wallmounted": "wall",
    "preamp": "preamplifier",
    "coax": "coaxial",
    "screened": "shielded",
    "unscreened": "unshielded",
    "string": "text",
    "bool": "boolean",
    "int": "integer",
    "float": "number",
}
_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_MONTHS = "january february march april may june july august september october november december"
_ISO_DATE = "Write it as year-month-day, like 2027-06-30."


def _fold(word: str) -> str:
    """A word without its letter case, its joints, or the z of American spelling."""
    plain = unicodedata.normalize("NFKC", word).casefold()
    return re.sub(r"[\W_]", "", plain).replace("z", "s")


def _spelt_out(text: str) -> str:
    return _fold(_SHORT_FORMS.get(_fold(text), text))


def match_keyword(text: str, keywords: Iterable[str]) -> str | None:
    wanted = _spelt_out(text)
    return next((keyword for keyword in keywords if _fold(keyword) == wanted), None)


def match_key(text: str, keys: Iterable[str]) -> str | None:
    """The one key that a text spells in some other way, singular and plural being alike."""
    wanted = _spelt_out(text).removesuffix("s")
    found = [key for key in keys if _fold(key).removesuffix("s") == wanted]
    return found[0] if len(found) == 1 else None


def parse_boolean(text: str) -> bool:
    if (answer := _BOOLEANS.get(text.strip().casefold())) is None:
        raise UnitError(f"{text!r} is neither true nor false", "Write true or false.")
    return answer


def parse_integer(text: str) -> int:
    number = parse_number(text)
    if not number.is_integer():
        raise UnitError(f"{text!r} is not a whole number", "Write it with no fraction.")
    return int(number)


def parse_date(text: str) -> date:
    """A date in any form that can be read only one way."""
    day_only = re.sub(r"[T ][0-9]{1,2}:[0-9]{2}.*", "", text.strip())
    dates = {found for numbers in _readings(day_only) if (found := _date(*numbers))}
    if len(dates) == 1:
        return dates.pop()
    if dates or re.fullmatch(r"[0-9]{1,2}([./-])[0-9]{1,2}\1[0-9]{2}", day_only):
        raise UnitError(f"the order of day, month and year in {text!r} is ambiguous", _ISO_DATE)
    raise UnitError(f"{text!r} is not a date", _ISO_DATE)


def _readings(text: str) -> list[tuple[str, str, str]]:
    """Each year, month and day that a text might mean."""
    if found := re.fullmatch(r"([0-9]{4})[./-]([0-9]{1,2})[./-]([0-9]{1,2})", text):
        return [(found[1], found[2], found[3])]
    if found := re.fullmatch(r"([0-9]{4})([0-9]{2})([0-9]{2})", text):
        return [(found[1], found[2], found[3])]
    if found := re.fullmatch(r"([0-9]{1,2})([./-])([0-9]{1,2})\2([0-9]{4})", text):
        first, mark, second, year = found.groups()
        # Those who write dates with points all put the day first.
        return [(year, second, first)] + ([] if mark == "." else [(year, first, second)])
    parts = re.split(r"[ ,./-]+", text.casefold())
    numbers = " ".join(part for part in parts if part.isdigit())
    if len(parts) == 3 and (found := re.fullmatch(r"([0-9]{1,2}) ([0-9]{4})", numbers)):
        return [
            (found[2], str(number), found[1])
            for number, month in enumerate(_MONTHS.split(), 1)
            if any(len(part) >= 3 and month.startswith(part) for part in parts)
        ]
    return []


def _date(year: str, month: str, day: str) -> date | None:
    try:
        return date(int(year), int(month), int(day))
    except ValueError:
        return None
