"""A rename that Windows refuses, because a viewer or a scanner has the file open."""

import errno
from pathlib import Path

import pytest

from planrunner import writing
from tests.commands import cli
from tests.upkeep.lab import CALIBRATION, CHECK, Lab

ADVICE = "Close the file in any viewer"


class Holder:
    """Another program. It has one file open until the writer has waited for some seconds."""

    def __init__(self, patch, name, seconds=float("inf"), code=errno.EACCES):
        self.seconds, self.waited, rename = seconds, 0.0, Path.replace

        def refusing(draft, target):
            if (
                target.name == name
                and target.parent.name != "inputs"
                and self.waited < self.seconds
            ):
                raise OSError(code, "Access is denied")
            return rename(draft, target)

        patch.setattr(Path, "replace", refusing)
        patch.setattr(writing, "sleep", self.wait)

    def wait(self, seconds):
        self.waited += seconds


@pytest.fixture
def target(tmp_path):
    (file := tmp_path / "report.pdf").write_bytes(b"old")
    return file


def contents(folder):
    return {each.name: each.read_bytes() for each in folder.iterdir()}


@pytest.mark.parametrize("code", [errno.EACCES, errno.EBUSY])
@pytest.mark.parametrize("seconds", [0, 0.01, 2])
def test_a_scanner_is_waited_for(monkeypatch, target, seconds, code):
    holder = Holder(monkeypatch, target.name, seconds, code)
    writing.write_whole(target, b"new")
    assert contents(target.parent) == {"report.pdf": b"new"}
    assert seconds <= holder.waited <= 2 * seconds


def test_a_viewer_leaves_the_old_file_whole(monkeypatch, target):
    holder = Holder(monkeypatch, target.name)
    with pytest.raises(PermissionError, match=r"another program has report\.pdf open"):
        writing.write_whole(target, b"new")
    assert contents(target.parent) == {"report.pdf": b"old"}
    assert holder.waited < 5


def test_another_error_is_not_waited_for_and_keeps_its_own_advice(monkeypatch, target):
    holder = Holder(monkeypatch, target.name, code=errno.ENOSPC)
    with pytest.raises(OSError, match="Access is denied") as raised:
        writing.write_whole(target, b"new")
    assert (holder.waited, writing.advice(raised.value, "Make room.")) == (0, "Make room.")


def test_a_blocked_result_says_what_to_close_and_is_then_resumed(monkeypatch, tmp_path):
    lab, holder = Lab(tmp_path), Holder(monkeypatch, "result.json")
    done = lab.run(CALIBRATION)
    assert done.exit_code == 4
    assert (ADVICE in done.stderr, "disk space" in done.stderr) == (True, False)
    holder.seconds = 0
    assert [cli(command, lab.out).exit_code for command in ("resume", "verify")] == [0, 0]
    Holder(monkeypatch, "report.html")
    assert ADVICE in cli("report", lab.out).stderr


def test_a_blocked_log_says_that_the_check_is_not_in_it(monkeypatch, tmp_path):
    Holder(monkeypatch, "checks.csv")
    lab = Lab(tmp_path)
    assert "Later runs won't know of this check" in lab.run(CHECK).stderr
    assert not lab.log.exists()
