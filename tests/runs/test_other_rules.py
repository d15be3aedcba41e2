"""Runs stored under version 1 of the rules. Never make these folders again."""

import io
import json
import shutil
from hashlib import sha256
from pathlib import Path

import pytest
from msgspec import Raw
from msgspec.structs import replace

from planrunner.engine import events
from planrunner.engine.journal import Journal, parse
from planrunner.results.model import OpenPoint
from tests.commands import cli
from tests.runs.lab import events_in, levels_in, result_in

FIXTURES = Path(__file__).parents[1] / "fixtures" / "rules-1"
VERDICTS = {
    **dict.fromkeys(("ambients", "imported"), "fail"),
    **dict.fromkeys(("pulses", "apd", "magnetic-field", "loop-system", "substitution"), "pass"),
    **dict.fromkeys(("in-situ", "in-situ-substitution"), "pass"),
    **dict.fromkeys(("unfinished", "unfinished-by-hand"), "inconclusive"),
}


@pytest.fixture
def unpack(tmp_path):
    def unpack(name):
        shutil.unpack_archive(FIXTURES / f"{name}.zip", tmp_path / name)
        return tmp_path / name

    return unpack


def verified(folder):
    done = cli("verify", folder, "--format", "json")
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


def forge(folder, change, *, journal_too=True):
    """Change a test's result, in the journal as well, and make all the hashes fit again."""
    result = result_in(folder)
    change(result, result["tests"][0])
    data = json.dumps(result).encode()
    (folder / "result.json").write_bytes(data)
    stream = io.BytesIO()
    journal = Journal(stream, {})
    for event in parse((folder / "journal.jsonl").read_bytes()).history.events[:-1]:
        if journal_too and getattr(event, "kind", "") == "judged":
            record = {"kind": "judged", "result": result["tests"][0]}
            event = replace(event, record=Raw(json.dumps(record)))
        journal.append(event)
    journal.append(events.Sealed(files={"result.json": sha256(data).hexdigest()}))
    (folder / "journal.jsonl").write_bytes(stream.getvalue())


@pytest.mark.parametrize("name", VERDICTS)
def test_it_verifies_and_reports_and_is_evaluated_again(unpack, name, tmp_path):
    old = unpack(name)
    found = verified(old)
    assert (found["rules"], found["verdict"]) == (1, VERDICTS[name])
    assert found["verdict_today"] == VERDICTS[name]
    assert cli("report", old).exit_code == 0
    assert found["digest"] in (old / "report.html").read_text(encoding="utf-8")
    cli("evaluate", old, "--plan", old / "inputs/plan.yaml", "--out", tmp_path / "new")
    assert verified(tmp_path / "new")["rules"] > 1
    assert levels_in(tmp_path / "new") == pytest.approx(levels_in(old))


def test_where_todays_rules_differ_it_verifies_and_says_so(unpack, monkeypatch):
    doubt = OpenPoint(code="new", reason="A later release asks for more.", advice="")
    monkeypatch.setattr(
        "planrunner.runs.result._judge",
        lambda job, *_: {"id": "t", "method": "apd", "verdict": "inconclusive", "doubts": [doubt]},
    )
    old = unpack("apd")
    done = cli("verify", old)
    assert done.exit_code == 0
    assert "The current rules give a different result" in done.stdout
    assert "verdict is pass, but the readings give inconclusive" in done.stdout
    assert cli("report", old).exit_code == 0
    report = (old / "report.html").read_text(encoding="utf-8")
    assert "PASS (SIMULATED)" in report
    assert doubt.reason not in report


def lower(*keys, by=10):
    """Take some dB off figures of the first final, and give them to its margin."""

    def change(result, test):
        final = test["finals"][0]
        for key in keys:
            if key == "cable":
                next(term for term in final["terms"] if term["kind"] == key)["db"] -= by
            else:
                final[key] -= by
        final["margin_db"] = final["limit"] - final["level"]
        final["verdict"] = "pass"
        result["verdict"] = test["verdict"] = "inconclusive"

    return change


@pytest.mark.parametrize("name", ["ambients", "imported"])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lower("reading_dbuv", "level"), "no reading of"),
        (lower("cable", "correction_db", "level"), "the bench's tables give 13"),
        (lower("correction_db", "level"), "correction_db is"),
        (lower("level"), "level is"),
        (lower("limit", by=-10), "but the plan gives 40"),
        (lambda result, test: test.update(verdict="pass"), "but its finals give fail"),
        (lambda result, test: result.update(verdict="pass"), "but its tests give fail"),
        (lambda result, test: result.update(rules=0), "the journal says otherwise"),
    ],
)
def test_each_link_from_the_reading_to_the_verdict_is_checked(unpack, name, change, message):
    forge(old := unpack(name), change)
    done = cli("verify", old)
    assert done.exit_code == 1
    assert message in done.stdout


def test_a_pass_over_the_limit_is_named(unpack):
    forge(old := unpack("ambients"), lower())
    assert "verdict is pass, with a margin of -6" in cli("verify", old).stdout


def test_a_dropped_failure_is_named(unpack):
    def drop(result, test):
        test["finals"] = []
        result["verdict"] = test["verdict"] = "inconclusive"

    forge(old := unpack("ambients"), drop, journal_too=False)
    done = cli("verify", old)
    assert (done.exit_code, "a final level that is not listed" in done.stdout) == (1, True)


@pytest.mark.parametrize("name", ["unfinished", "unfinished-by-hand"])
def test_a_run_cut_short_in_its_search_resumes_and_repeats_only_that_step(unpack, name):
    old = unpack(name)
    lines = len(events_in(old))
    assert cli("resume", old).exit_code == 1
    # 31 dBpW at 124 MHz and 0.9 m, by the two-ray formula at 3 m
    assert levels_in(old)[124] == pytest.approx(42.35, abs=0.3)
    resumed, *later = events_in(old)[lines:]
    assert resumed["repeats"] == ["t/bilog-CD/final"]
    assert not [each for each in later if each.get("kind") == "prescan"]
    assert any("begun under version 1" in each for each in result_in(old)["warnings"])
    assert verified(old)["rules"] > 1
