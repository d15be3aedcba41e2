"""Check that `planrunner inspect` reads a folder of real lab files as its SOURCES.tsv says.

Usage: python tools/check_lab_files.py FOLDER

Each file is tried with no flags first. A flag is added only when the refusal asks for it, so the
output also shows what each file leaves unsaid.
"""

import csv
import json
import math
import re
import sys
from pathlib import Path

from click.testing import CliRunner

from planrunner.cli.main import main as planrunner


def answers(row: dict[str, str]) -> dict[str, str]:
    column = re.search(r"values are the (.+?) column", row["notes"])
    return {
        "--frequency-unit": row["frequency_unit"],
        "--unit": row["level_unit"].split()[0],
        **({"--column": column[1]} if column else {}),
    }


def check(file: Path, row: dict[str, str]) -> tuple[list[str], list[str]]:
    """The flags that the file needed, and what was misread."""
    flags: list[str] = []
    unused = answers(row)
    while True:
        result = CliRunner().invoke(planrunner, ["inspect", str(file), "--format", "json", *flags])
        if result.exit_code == 0:
            return flags, differences(json.loads(result.stdout), row)
        asked = [flag for flag in unused if f"`{flag} " in result.stderr]
        if not asked:
            return flags, [result.stderr or repr(result.exception)]
        flags += [word for flag in asked for word in (flag, unused.pop(flag))]


def differences(data: dict, row: dict[str, str]) -> list[str]:
    points = data["points"]
    highest = max(points, key=lambda point: point[1])
    found = {"data_rows": len(points)}
    for name, point in (("first", points[0]), ("last", points[-1]), ("max", highest)):
        found |= {f"{name}_hz": point[0], f"{name}_value": point[1]}
    wrong = [
        f"{name} is {value}, not {row[name]}"
        for name, value in found.items()
        if row[name] and not math.isclose(value, float(row[name]), rel_tol=1e-9)
    ]
    if data["unit"] != answers(row)["--unit"]:
        wrong.append(f"the unit is {data['unit']}, not {row['level_unit']}")
    return wrong


def main(folder: Path) -> int:
    with (folder / "SOURCES.tsv").open(encoding="utf-8", newline="") as sources:
        rows = list(csv.DictReader(sources, delimiter="\t", quoting=csv.QUOTE_NONE))
    failures = 0
    for row in rows:
        flags, wrong = check(folder / row["file"], row)
        print("WRONG" if wrong else "ok   ", row["file"], *flags)
        for fault in wrong:
            print(f"      {fault}")
        failures += bool(wrong)
    print(f"{len(rows) - failures} of {len(rows)} files read correctly")
    return 1 if failures or not rows else 0


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1])))
