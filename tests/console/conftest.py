from contextlib import ExitStack

import pytest

from tests.console.opened import opened
from tests.runs.lab import LOUD, Lab


@pytest.fixture
def lab(tmp_path, monkeypatch):
    """Its scene fails at 125 MHz, and passes at 180 MHz."""
    folder = tmp_path / "lab"
    folder.mkdir()
    monkeypatch.chdir(folder)
    lab = Lab(folder)
    lab.write("scene.yaml", LOUD)
    return lab


@pytest.fixture
def open_console(lab):
    with ExitStack() as stack:
        yield lambda *files: stack.enter_context(opened(*files))


@pytest.fixture
def console(lab, open_console):
    return open_console(lab.bench, lab.scene.relative_to(lab.root))
