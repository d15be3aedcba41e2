import io
import json
from hashlib import sha256

import pytest

from planrunner.engine import events
from planrunner.engine.journal import Journal, parse
from planrunner.runs.files import FolderStore
from planrunner.runs.folder import open_run
from tests.commands import cli
from tests.runs.lab import edit, events_in, result_in


def forge(folder, change):
    """Rewrite result.json, and make the hashes fit again."""
    result = result_in(folder)
    change(result)
    data = json.dumps(result).encode()
    (folder / "result.json").write_bytes(data)
    stream = io.BytesIO()
    journal = Journal(stream, {})
    for event in parse((folder / "journal.jsonl").read_bytes()).history.events[:-1]:
        journal.append(event)
    journal.append(events.Sealed(files={"result.json": sha256(data).hexdigest()}))
    (folder / "journal.jsonl").write_bytes(stream.getvalue())


def test_a_moved_folder_verifies_and_rebuilds_its_report_under_the_same_digest(stored):
    digest = events_in(stored)[-1]["hash"]
    (stored / "report.html").unlink()
    assert cli("report", stored).exit_code == 0
    assert digest in (stored / "report.html").read_text(encoding="utf-8")
    done = cli("verify", stored, "--digest", digest)
    assert done.exit_code == 0
    assert "FAIL (SIMULATED)" in done.stdout
    assert open_run(stored).digest == digest


def flip(file):
    data = bytearray(file.read_bytes())
    data[len(data) // 2] ^= 1
    file.write_bytes(data)


@pytest.mark.parametrize("harm", [flip, lambda file: file.unlink()], ids=["altered", "removed"])
@pytest.mark.parametrize(
    "pattern",
    [
        "inputs/plan.yaml",
        "inputs/cispr*",
        "inputs/scene.yaml",
        "traces/0003-*",
        "*.json",
        "*.jsonl",
    ],
)
def test_any_harm_to_the_evidence_is_named(stored, pattern, harm):
    (file,) = stored.glob(pattern)
    harm(file)
    done = cli("verify", stored)
    assert done.exit_code == 1
    assert file.name in done.stdout
    assert cli("report", stored).exit_code == 2


@pytest.mark.parametrize("path", ["traces/extra.npz", "inputs/extra.csv"])
def test_an_added_file_is_named(stored, path):
    (stored / path).write_bytes(b"")
    (problem,) = json.loads(cli("verify", stored, "--format", "json").stdout)["problems"]
    assert problem["file"] == str(stored / path)


@pytest.mark.parametrize(
    "change", [lambda data: data[: data.rindex(b"\n", 0, -1) + 1], lambda data: data + b"{}\n"]
)
def test_a_journal_cut_short_or_added_to_does_not_verify(stored, change):
    journal = stored / "journal.jsonl"
    journal.write_bytes(change(journal.read_bytes()))
    assert cli("verify", stored).exit_code == 1


def test_a_forged_result_with_good_hashes_is_caught_by_the_readings(stored):
    digest = open_run(stored).digest

    def make_pass(result):
        result["verdict"] = result["tests"][0]["verdict"] = "pass"
        result["tests"][0]["finals"][0]["level"] = 39.0

    forge(stored, make_pass)
    done = cli("verify", stored, "--digest", digest)
    assert done.exit_code == 1
    assert "the run: verdict is pass, but the readings give fail" in done.stdout
    assert "quasi-peak: level is 39.0, but the readings give 4" in done.stdout
    assert f"not '{digest}'" in done.stdout


def test_a_dropped_final_is_named(stored):
    forge(stored, lambda result: result["tests"][0]["finals"].pop(0))
    assert "a final level that is not listed" in cli("verify", stored).stdout


def test_another_releases_wording_and_extra_keys_still_verify(stored):
    forge(stored, lambda result: result["tests"][0].update(notes=["Other words."], facts=[], x=1))
    assert cli("verify", stored).exit_code == 0


def test_a_changed_table_shows_in_the_levels_too(stored):
    edit(stored / "inputs/bench.yaml", "1 dB", "2 dB")
    assert "correction_db is 9.0, but the readings give 10.0" in cli("verify", stored).stdout


@pytest.mark.parametrize("path", ["../plan.yaml", "/plan.yaml", "C:plan.yaml", "inputs\\..\\..\\x"])
def test_a_journal_cannot_name_a_file_outside_its_folder(tmp_path, path):
    with pytest.raises(OSError, match="outside"):
        FolderStore(tmp_path).place(path)
