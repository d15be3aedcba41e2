"""The files that vouch for another run's result.json: its journal, and the copies of its plan.

They are read with the plan that names that run, so a run folder keeps them and stands alone.
"""

import json
import re
from contextlib import suppress

from planrunner.labfiles.files import Files, InputFile
from planrunner.problems import InputError

JOURNAL, RESULT = "journal.jsonl", "result.json"
_A_COPY = re.compile(r"inputs/[\w-][\w.-]*")  # a journal must not lead out of its folder


def run_named(text: str, document: InputFile, files: Files) -> dict[str, InputFile] | None:
    """The result and journal of a run, if a text is the name of its folder or its result.json."""
    with suppress(InputError):
        name = text if text.endswith(RESULT) else f"{text}/{RESULT}"
        found = {RESULT: files.beside(document, name)}
        with suppress(InputError):
            found[JOURNAL] = files.beside(found[RESULT], JOURNAL)
        return found
    return None


def files_beside(result: InputFile, files: Files) -> dict[str, InputFile]:
    """By their paths in the run folder. Whoever checks them reports what is missing."""
    found = {}
    with suppress(InputError, ValueError, LookupError, TypeError):
        found[JOURNAL] = files.beside(result, JOURNAL)
        for copy in json.loads(found[JOURNAL].data.partition(b"\n")[0])["inputs"]:
            if copy["route"][0] not in ("bench", "scene") and _A_COPY.fullmatch(copy["path"]):
                found[copy["path"]] = files.beside(result, copy["path"])
    return found
