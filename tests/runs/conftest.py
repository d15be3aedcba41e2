import shutil

import pytest

from tests.runs.lab import LOUD, Lab


@pytest.fixture
def lab(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Lab(tmp_path)


@pytest.fixture(scope="session")
def failed_run(tmp_path_factory):
    """A finished dry run that fails at 125 MHz. Its originals are gone. Don't alter it."""
    lab = Lab(tmp_path_factory.mktemp("stored"))
    lab.write("scene.yaml", LOUD)
    assert lab.dry_run().exit_code == 1
    for original in (lab.plan, lab.bench, lab.factor, lab.scene):
        original.unlink()
    return lab.out


@pytest.fixture
def stored(failed_run, tmp_path):
    return shutil.copytree(failed_run, tmp_path / "moved")
