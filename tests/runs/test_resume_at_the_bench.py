"""What may happen in a lab between the parts of a run."""

import re
import shutil
from datetime import datetime, timedelta

import pytest

from planrunner.engine import events
from planrunner_hal.mock.chamber import Chamber
from planrunner_hal.mock.controls import MockOperator
from planrunner_hal.protocols import Reading
from planrunner_hal.rig import Rig
from tests.commands import cli
from tests.runs.lab import contents_of, edit, events_in, fail_at, result_in, starting


def cut_short(lab, monkeypatch, stage="final"):
    fail_at(monkeypatch, KeyboardInterrupt(), starting(stage))
    assert lab.run().exit_code == 130


def a_month_passes(monkeypatch):
    then = (datetime.now().astimezone() + timedelta(days=30, hours=1)).isoformat(timespec="seconds")
    monkeypatch.setattr(events, "now", lambda: then)


def last_resumed(folder):
    return [each for each in events_in(folder) if each["event"] == "resumed"][-1]


def test_a_corrected_speed_is_taken_and_journalled_and_outlives_its_file(lab, monkeypatch):
    cut_short(lab, monkeypatch, "prescan")
    slower = "turntable: {driver: mock, speed: 3 deg/s, one_at_a_time: true}"
    edit(lab.bench, "turntable: {driver: mock}", slower)
    fail_at(monkeypatch, KeyboardInterrupt(), starting("final"))
    assert cli("resume", lab.out).exit_code == 130
    assert result_in(lab.out)["duration_s"] > 2 * 120  # a turn in each polarisation
    lab.bench.unlink()
    assert cli("resume", lab.out).exit_code == 0
    speed = {"role": "turntable", "key": "speed", "was": None, "now": 3.0}
    assert speed in last_resumed(lab.out)["corrections"]
    warning = "On resuming, the turntable's speed was corrected from its default to 3 deg/s."
    assert warning in result_in(lab.out)["warnings"]
    assert cli("verify", lab.out).exit_code == 0


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("bench", "mast: {driver: mock}", "mast: {driver: mock, speed: 1 m/s, tilt: boresight}"),
        ("bench", "mast: {driver: mock}", "mast: {driver: mock, travel: {from: 1 m, to: 5 m}}"),
        ("factor", "130,8", "130,9"),
    ],
)
def test_a_change_that_touches_the_levels_is_still_refused(lab, monkeypatch, file, old, new):
    cut_short(lab, monkeypatch, "prescan")
    edit(getattr(lab, file), old, new)
    before = contents_of(lab.out)
    refused = cli("resume", lab.out)
    assert (refused.exit_code, contents_of(lab.out)) == (2, before)
    assert "Only these keys may be corrected: resource, speed" in refused.stderr


def test_a_corrected_bench_may_be_another_file(lab, monkeypatch):
    cut_short(lab, monkeypatch)
    other = shutil.copy(lab.bench, lab.root / "other.yaml")
    edit(other, "mast: {driver: mock}", "mast: {driver: mock, settling: 2 s}")
    lab.factor.rename(lab.root / "moved.csv")
    edit(other, "factor.csv", "moved.csv")
    assert cli("resume", lab.out, "--bench", other).exit_code == 0
    assert [each["key"] for each in last_resumed(lab.out)["corrections"]] == ["settling"]


@pytest.mark.parametrize("stage", ["reduction", "ambient-check"], ids=["prescan", "final"])
def test_after_a_long_break_a_known_emission_is_read_again(lab, monkeypatch, stage):
    edit(lab.scene, "emitters:", "ambient: [{frequency: 115 MHz, level: 50 dBuV/m}]\nemitters:")
    cut_short(lab, monkeypatch, stage)
    a_month_passes(monkeypatch)
    assert cli("resume", lab.out).exit_code == 0
    result = result_in(lab.out)
    assert "distance of 3 m. Is everything unchanged?" in result["answers"][0]["question"]
    read = re.match(
        r"After a break of 30 days the set-up was confirmed. (\S+)", result["warnings"][-1]
    )
    assert round(float(read[1])) in (125, 180)  # the EUT's, though the ambient is stronger
    assert cli("verify", lab.out).exit_code == 0


def test_a_set_up_that_has_changed_cannot_pass_and_the_check_cannot_be_dodged(lab, monkeypatch):
    cut_short(lab, monkeypatch, "ambient-check")
    a_month_passes(monkeypatch)
    with monkeypatch.context() as patch:
        patch.setattr(MockOperator, "ask", lambda *_, **__: "no")
        assert cli("resume", lab.out).exit_code == 4
    reading = Chamber.reading

    def through_a_bad_cable(*arguments):
        return Reading(levels={key: level - 4 for key, level in reading(*arguments).levels.items()})

    monkeypatch.setattr(Chamber, "reading", through_a_bad_cable)
    assert cli("resume", lab.out).exit_code == 3
    assert [each["code"] for each in result_in(lab.out)["tests"][0]["doubts"]] == ["set-up-changed"]
    assert cli("verify", lab.out).exit_code == 0


def test_a_short_break_asks_nothing_but_a_cut_log_and_a_drivers_warning_are_noted(lab, monkeypatch):
    fail_at(monkeypatch, KeyboardInterrupt(), starting("final"))
    monkeypatch.setattr(Rig, "make_safe", lambda rig: rig.warnings.append("It smells hot.") or [])
    assert lab.run().exit_code == 130
    (lab.out / "traffic.log").write_text("2026-01-01T00:00:00 GPIB0::20 > *ID", "ascii")
    assert cli("resume", lab.out).exit_code == 0
    result = result_in(lab.out)
    assert not result["answers"]
    assert result["warnings"][-2:] == [
        "It smells hot.",
        "traffic.log is cut short in the middle of a line.",
    ]


@pytest.mark.parametrize("journal", ["", '{"event":"started","form'], ids=["empty", "torn"])
def test_a_kill_while_the_instruments_open_leaves_a_folder_that_can_be_used(lab, journal):
    for name, text in {"journal.jsonl": journal, "traffic.log": "x\n", "inputs/a.part": ""}.items():
        lab.write(f"out/{name}", text)
    assert "It can use the same folder" in cli("resume", lab.out).stderr
    lab.write("out/notes.txt", "not ours")
    assert lab.run().exit_code == 2
    (lab.out / "notes.txt").unlink()
    assert lab.run().exit_code == 0
    assert cli("verify", lab.out).exit_code == 0
