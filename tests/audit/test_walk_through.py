"""docs/walk-through.md, followed with its own files and commands, on mocks."""

import json
import re
import shlex
from pathlib import Path

import pytest

from tests.commands import cli

PAGE = (Path(__file__).parents[2] / "docs/walk-through.md").read_text(encoding="utf-8")
FILES = dict(re.findall(r"(?ms)^`(\S+)`:\n\n```\w+\n(.*?)^```", PAGE))
COMMANDS = re.findall(r"(?m)^planrunner (.*)", PAGE)
# What the reader copies from one command's output into a later command.
COPIED = {"FINGERPRINT": r"Fingerprint: (\w+)", "DIGEST": r"Digest +(\w+)"}


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text, encoding="utf-8")


def test_it_leads_from_calibration_files_to_a_verified_report():
    copied = {}
    for command in COMMANDS:
        done = cli(*(copied.get(word, word) for word in shlex.split(command)))
        assert done.exit_code == 0, f"{command}\n{done.output}"
        assert "warning:" not in done.output
        for name, pattern in COPIED.items():
            if found := re.search(pattern, done.output):
                copied[name] = found[1]

    result = json.loads(Path("r100/result.json").read_text(encoding="utf-8"))
    assert (result["verdict"], result["simulated"]) == ("pass", True)
    finals = result["tests"][0]["finals"]
    # Both tables were applied: the cable's S21 counts as a loss.
    for final in finals:
        terms = {term["kind"]: term["db"] for term in final["terms"]}
        assert 8.1 <= terms["antenna"] <= 23.9
        assert 0.4 <= terms["cable"] <= 2.4
    assert finals
    assert "R100-0007" in Path("r100/report.html").read_text(encoding="utf-8")
    assert Path("rehearsal/report.html").exists()
    assert Path("EMC-0042.pdf").read_bytes().startswith(b"%PDF")


def test_its_real_instruments_can_do_the_plan():
    """`validate` opens none of them."""
    (real,) = re.findall(r"(?ms)^```yaml\n(instruments:.*?)^```", PAGE)
    bench = FILES["bench.yaml"].partition("instruments:")[0] + real
    Path("bench.yaml").write_text(bench, encoding="utf-8")
    done = cli("validate", "plan.yaml", "--bench", "bench.yaml", "--strict")
    assert done.exit_code == 0, done.output
