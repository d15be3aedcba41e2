"""Install planrunner outside the checkout, from a wheel and a git URL, and run the main job."""

import json
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def run(*command: str | Path, cwd: Path) -> None:
    done = subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8", check=False)
    if done.returncode:
        sys.exit(
            f"{' '.join(map(str, command))} gave {done.returncode}:\n{done.stdout}{done.stderr}"
        )


def main_job(planrunner: Path, folder: Path) -> None:
    folder.mkdir()
    run(planrunner, "init", cwd=folder)
    run(planrunner, "validate", "plan.yaml", "--bench", "bench.yaml", cwd=folder)
    inputs = ("plan.yaml", "--bench", "bench.yaml", "--scene", "scene.yaml")
    run(planrunner, "dry-run", *inputs, "--out", "own", cwd=folder)
    run(planrunner, "dry-run", "plan.yaml", "--out", "default", cwd=folder)
    for name in ("own", "default"):
        run(planrunner, "verify", name, cwd=folder)
        result = json.loads((folder / name / "result.json").read_text(encoding="utf-8"))
        report = (folder / name / "report.html").read_text(encoding="utf-8")
        if not result["tests"][0]["finals"] or "SIMULATED" not in report:
            sys.exit(f"The run in {folder / name} has no finals, or its report no SIMULATED.")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        venv.create(scratch / "venv", with_pip=True)
        scripts = scratch / "venv" / ("Scripts" if os.name == "nt" else "bin")
        pip = (scripts / "python", "-m", "pip")
        run(*pip, "wheel", "--no-deps", "--wheel-dir", scratch, ROOT, cwd=scratch)
        sources = {"wheel": next(scratch.glob("*.whl")), "git": f"git+{ROOT.as_uri()}"}
        for kind, source in sources.items():
            run(
                *pip, "install", "--no-compile", "-c", ROOT / "constraints.txt", source, cwd=scratch
            )
            main_job(scripts / "planrunner", scratch / kind)
            run(*pip, "uninstall", "--yes", "planrunner", cwd=scratch)
            print(f"Installed from {kind}, the main job runs.")


if __name__ == "__main__":
    main()
