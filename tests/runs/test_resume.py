import errno
import shutil
import subprocess
import sys

import pytest

from planrunner.engine.journal import Journal
from planrunner.runs.files import FolderStore
from planrunner.runs.locks import folder_lock
from planrunner_hal.errors import AbortedError, InstrumentError
from tests.commands import cli
from tests.runs.lab import (
    LOUD,
    contents_of,
    edit,
    events_in,
    fail_at,
    levels_in,
    result_in,
    starting,
)

FULL = OSError(errno.ENOSPC, "No space left on device")


def items_in(folder):
    return [(each["step"], each["key"]) for each in events_in(folder) if each["event"] == "item"]


def assert_resumes(folder, whole):
    """Resume, and compare with a run that was never cut short."""
    journal = (folder / "journal.jsonl").read_bytes()
    kept = journal[: journal.rindex(b"\n") + 1]
    done = cli("resume", folder)
    assert done.exit_code == 1, done.output
    assert (folder / "journal.jsonl").read_bytes().startswith(kept)
    assert len(items_in(folder)) == len(set(items_in(folder)))
    assert levels_in(folder) == pytest.approx(levels_in(whole), abs=0.5)
    assert result_in(folder)["status"] == "complete"
    assert result_in(folder)["interruptions"][-1]["resumed_at"]
    assert cli("verify", folder).exit_code == 0


@pytest.fixture
def interrupted(lab, monkeypatch):
    lab.write("scene.yaml", LOUD)
    fail_at(monkeypatch, KeyboardInterrupt(), starting("final"))
    assert lab.dry_run().exit_code == 130
    return lab


def test_a_kill_at_any_line_whole_or_torn_loses_nothing(failed_run, tmp_path, monkeypatch):
    monkeypatch.setattr("planrunner.report.write.write_report", lambda *_, **__: None)  # for speed
    lines = (failed_run / "journal.jsonl").read_bytes().splitlines(keepends=True)
    assert len(lines) > 30
    for count in range(1, len(lines)):
        folder = shutil.copytree(failed_run, tmp_path / str(count))
        torn = lines[count][: len(lines[count]) // 2] if count % 2 else b""
        (folder / "journal.jsonl").write_bytes(b"".join(lines[:count]) + torn)
        (folder / "result.json").unlink()
        assert_resumes(folder, failed_run)


KILLED_AT_A_RENAME = """
import os, pathlib, sys
from planrunner.cli.main import main
replace = pathlib.Path.replace
def dying(draft, target):
    return os._exit(9) if target.name.startswith(sys.argv[1]) else replace(draft, target)
pathlib.Path.replace = dying
main(sys.argv[2:])
"""


@pytest.mark.parametrize("file", ["0004-", "result.json"])
def test_a_process_that_dies_while_writing_a_file_is_resumed(lab, failed_run, file):
    lab.write("scene.yaml", LOUD)
    command = [sys.executable, "-c", KILLED_AT_A_RENAME, file, *lab.arguments()]
    assert subprocess.run(command, capture_output=True, check=False).returncode == 9
    assert "planrunner resume" in cli("report", lab.out).stderr
    assert cli("verify", lab.out).exit_code == 1
    assert_resumes(lab.out, failed_run)
    assert "without warning" in result_in(lab.out)["interruptions"][0]["cause"]
    assert not list(lab.out.rglob("*.part"))


@pytest.mark.parametrize(
    ("error", "code", "status"),
    [
        (KeyboardInterrupt(), 130, "interrupted"),
        (InstrumentError("the mast stalled"), 4, "fault"),
        (AbortedError("the operator stopped the run"), 4, "aborted"),
        (ZeroDivisionError("a bug"), 4, "fault"),
    ],
)
def test_a_break_leaves_a_partial_result_that_verifies(lab, monkeypatch, error, code, status):
    fail_at(monkeypatch, error, starting("final"))
    done = lab.dry_run()
    result = result_in(lab.out)
    assert (done.exit_code, result["status"], result["verdict"]) == (code, status, "inconclusive")
    assert str(error) in result["interruptions"][0]["cause"]
    assert "planrunner resume" in done.stdout
    assert "Traceback" not in done.output
    assert (lab.out / "fault.txt").exists() == isinstance(error, ZeroDivisionError)
    assert cli("verify", lab.out).exit_code == 0


@pytest.mark.parametrize(("loud", "verdict"), [(True, "fail"), (False, "inconclusive")])
def test_at_the_very_end_a_break_still_keeps_a_failure_and_bars_a_pass(
    lab, monkeypatch, loud, verdict
):
    if loud:
        lab.write("scene.yaml", LOUD)
    fail_at(monkeypatch, KeyboardInterrupt(), starting("verdict"))
    assert (lab.dry_run().exit_code, result_in(lab.out)["verdict"]) == (130, verdict)


def test_each_break_is_shown_and_the_sittings_add_up(interrupted, failed_run, monkeypatch):
    first_sitting = result_in(interrupted.out)["duration_s"]
    fail_at(monkeypatch, InstrumentError("the mast stalled"), starting("verdict"))
    assert cli("resume", interrupted.out).exit_code == 4
    assert_resumes(interrupted.out, failed_run)
    result = result_in(interrupted.out)
    assert [each["cause"] for each in result["interruptions"]] == ["Ctrl-C", "the mast stalled"]
    assert result["duration_s"] > first_sitting > 60
    assert result["duration_s"] == pytest.approx(result_in(failed_run)["duration_s"], abs=60)
    assert "the mast stalled" in (interrupted.out / "report.html").read_text(encoding="utf-8")


class FillingDisk:
    """Takes so many bytes of the journal, and after them nothing in any file."""

    def __init__(self, room, monkeypatch):
        self.room = room
        make, store = Journal.__init__, FolderStore.__setitem__

        def make_journal(journal, stream, shelf, **options):
            self.stream = stream
            make(journal, self, shelf, **options)

        def store_file(shelf, path, data):
            if not self.room:
                raise FULL
            store(shelf, path, data)

        monkeypatch.setattr(Journal, "__init__", make_journal)
        monkeypatch.setattr(FolderStore, "__setitem__", store_file)

    def write(self, data):
        if not self.room:
            raise FULL
        written = self.stream.write(data[: self.room])
        self.room -= written
        return written

    def __getattr__(self, name):
        return getattr(self.stream, name)


@pytest.mark.parametrize("share", [0.2, 0.7, 0.9999])
def test_a_full_disk_stops_the_run_and_it_resumes_once_there_is_room(lab, failed_run, share):
    lab.write("scene.yaml", LOUD)
    size = (failed_run / "journal.jsonl").stat().st_size
    with pytest.MonkeyPatch.context() as patch:
        FillingDisk(min(int(size * share), size - 150), patch)
        done = lab.dry_run()
    assert done.exit_code == 4
    assert "No space left" in done.stderr
    assert_resumes(lab.out, failed_run)


def test_a_disk_that_is_full_from_the_start_leaves_the_folder_free(lab):
    with pytest.MonkeyPatch.context() as patch:
        FillingDisk(100, patch)
        assert lab.dry_run().exit_code == 2
    assert not any(lab.out.iterdir())


@pytest.mark.parametrize("pattern", ["inputs/plan.yaml", "inputs/factor.csv", "traces/0002-*"])
def test_a_changed_copy_is_refused(interrupted, pattern):
    (file,) = interrupted.out.glob(pattern)
    file.write_bytes(file.read_bytes() + b"\n")
    before = contents_of(interrupted.out)
    refused = cli("resume", interrupted.out, "--use-copies")
    assert (refused.exit_code, contents_of(interrupted.out)) == (2, before)
    assert file.name in refused.stderr


def test_a_changed_original_is_refused_until_the_copies_are_asked_for(interrupted, failed_run):
    edit(interrupted.bench, "1 dB", "9 dB")
    refused = cli("resume", interrupted.out)
    assert refused.exit_code == 2
    assert f"{interrupted.bench.name}: error" in refused.stderr
    assert cli("resume", interrupted.out, "--use-copies").exit_code == 1
    assert result_in(interrupted.out)["tests"][0]["finals"][0]["correction_db"] == 8 + 1


def test_a_folder_in_use_is_refused(interrupted):
    with folder_lock(interrupted.out):
        refused = cli("resume", interrupted.out)
    assert (refused.exit_code, "a run is in progress" in refused.stderr) == (2, True)


def test_a_finished_run_is_left_alone_but_for_a_missing_report(stored):
    before = contents_of(stored)
    (stored / "report.html").unlink()
    assert cli("resume", stored).exit_code == 1
    assert contents_of(stored) == before


def test_what_is_no_run_folder_is_refused_and_untouched(tmp_path):
    assert cli("resume", tmp_path).exit_code == cli("resume", tmp_path / "none").exit_code == 2
    assert not any(tmp_path.iterdir())
