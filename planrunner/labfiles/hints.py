"""What the user says about a lab file where the file itself is silent."""

from dataclasses import dataclass
from typing import Literal

_IN_THE_FILE = {
    "unit": "the unit in the column's heading",
    "frequency_unit": "the unit in the heading of the frequencies",
}


@dataclass(frozen=True, kw_only=True)
class Hints:
    frequency_unit: str | None = None
    unit: str | None = None
    column: str | None = None
    decimal: Literal["point", "comma"] | None = None
    accept_implausible: str | None = None
    given_as: Literal["flags", "keys", "headings"] = "flags"

    def spell(self, hint: str, value: str) -> str:
        """A hint as this user would write it: on the command line, in a bench, or in the file."""
        if self.given_as == "headings":
            return _IN_THE_FILE.get(hint, "it in the file")
        if self.given_as == "flags":
            return f"`--{hint.replace('_', '-')} {value}`"
        return f"`{hint}: {value}`"
