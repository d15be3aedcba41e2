"""Set up a private Python environment in .venv, then run one job in it.

python tools/dev.py demo     a class B test on mock hardware
python tools/dev.py test     the tests; further arguments go to pytest
python tools/dev.py cover    the same, with their coverage in coverage.txt
python tools/dev.py lint     ruff, mypy and import-linter
python tools/dev.py check    those, the schemas and a fresh install
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(SCRIPTS / "python")
# check-jsonschema reads their patterns as Ajv and editors do, which Python's `re` doesn't.
SCHEMAS = sorted(map(str, ROOT.glob("schemas/*.json")))
PINS = ROOT / "constraints.txt"
LEAST_COVERAGE = 90  # per cent of the lines
PYTEST = ["-m", "pytest", "-n", "auto"]
LINT = [
    [PYTHON, "-m", "ruff", "check", "."],
    [PYTHON, "-m", "ruff", "format", "--check", "."],
    [PYTHON, "-m", "mypy"],
    [str(SCRIPTS / "lint-imports")],
]

# For each job: the extras that it needs, and its commands. Arguments go to the last one.
JOBS = {
    "demo": ("", [[PYTHON, "-m", "planrunner", "dry-run", "plans/class-b-3m.yaml"]]),
    "test": ("[test]", [[PYTHON, *PYTEST]]),
    "cover": ("[dev]", [[PYTHON, "-m", "slipcover", *PYTEST]]),
    "lint": ("[dev]", LINT),
    "check": (
        "[dev]",
        [
            *LINT,
            [PYTHON, "-m", "check_jsonschema", "--check-metaschema", *SCHEMAS],
            [PYTHON, "tools/check_install.py"],
        ],
    ),
}


def set_up(extras: str) -> None:
    """Install the checkout, unless that was done with the same extras, pyproject.toml and pins."""
    asked = (ROOT / "pyproject.toml").read_bytes() + PINS.read_bytes() + bytes(ROOT)
    wanted = hashlib.sha256(asked).hexdigest()[:12]
    stamp = VENV / f"installed-{wanted}-{extras.strip('[]')}"
    if stamp.exists() or (VENV / f"installed-{wanted}-dev").exists():  # dev includes the rest
        return
    print(f"Installing planrunner{extras} into {VENV}; this takes a minute, once.", flush=True)
    if not any(SCRIPTS.glob("pip*")):
        venv.create(VENV, with_pip=True)
    for other in VENV.glob("installed-*"):
        if wanted not in other.name:  # going back to that commit must bring its pins back
            other.unlink()
    install = ["install", "--quiet", "--disable-pip-version-check", "--constraint", PINS.name]
    subprocess.run([PYTHON, "-m", "pip", *install, "-e", f".{extras}"], cwd=ROOT, check=True)
    stamp.touch()


def judge_coverage() -> int:
    """SlipCover's own `fail-under` would leave the workers' lines out of its report."""
    share = int((ROOT / "coverage.txt").read_text(errors="replace").split()[-1])
    print(f"The tests run {share}% of the lines, and must run {LEAST_COVERAGE}%: see coverage.txt.")
    return int(share < LEAST_COVERAGE)


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this script runs before anything is installed)
        sys.exit(f"planrunner needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if len(sys.argv) < 2 or sys.argv[1] not in JOBS:
        sys.exit(__doc__)
    extras, (*first, last) = JOBS[sys.argv[1]]
    try:
        set_up(extras)
        for command in (*first, last + sys.argv[2:]):
            subprocess.run(command, cwd=ROOT, check=True)
    except subprocess.CalledProcessError as error:
        return error.returncode
    except KeyboardInterrupt:
        return 130
    return judge_coverage() if sys.argv[1] == "cover" else 0


if __name__ == "__main__":
    sys.exit(main())
