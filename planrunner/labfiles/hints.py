"""What the user says about a lab file where the file itself is silent."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class Hints:
    frequency_unit: str | None = None
    unit: str | None = None
    column: str | None = None
    decimal: Literal["point", "comma"] | None = None
    accept_implausible: str | None = None
    given_as: Literal["flags", "keys"] = "flags"

    def spell(self, hint: str, value: str) -> str:
        """A hint as this user would write it: on the command line, or in a bench."""
        if self.given_as == "flags":
            return f"`--{hint.replace('_', '-')} {value}`"
        return f"`{hint}: {value}`"
