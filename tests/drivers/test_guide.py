"""The example in docs/writing-a-driver.md, installed and tested as its reader would."""

import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
BOX = """
import pytest
from tests.drivers.scripted import Scripted

@pytest.fixture
def box():
    box = Scripted({"*IDN?": "RELAY"})
    yield box
    box.close()
"""


def test_the_example_driver_passes_its_contract(tmp_path):
    guide = (ROOT / "docs" / "writing-a-driver.md").read_text(encoding="utf-8")
    files = dict(re.findall(r"```python\n# (\S+)\n(.*?)```", guide, re.DOTALL))
    group, name, target = re.search(r'entry-points\."(.+)"\]\n(\S+) = "(.+)"', guide).groups()
    (tmp_path / "lab_relay-1.dist-info").mkdir()
    files["lab_relay-1.dist-info/METADATA"] = "Name: lab-relay\nVersion: 1\n"
    files["lab_relay-1.dist-info/entry_points.txt"] = f"[{group}]\n{name} = {target}\n"
    for file, text in (files | {"conftest.py": BOX}).items():
        (tmp_path / file).write_text(text, encoding="utf-8")
    run = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "-p", "no:slipcover"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(ROOT), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        text=True,
        check=False,
    )
    assert "1 passed" in run.stdout, run.stdout + run.stderr
