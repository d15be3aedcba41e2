from dataclasses import dataclass, fields, replace

import pytest
import yaml

from planrunner.documents.fingerprint import fingerprint
from planrunner.documents.plan import Plan
from tests.documents.samples import PLAN, edited, one_test


@pytest.mark.parametrize(
    "same",
    [
        f"# a comment\n{PLAN}",
        yaml.safe_dump(yaml.safe_load(PLAN), sort_keys=True),
        edited(PLAN, "35 cm", "0.35 m", "1 GHz", "1e9Hz", "15 deg", "15°", "2.2 m", "2200 mm"),
        edited(PLAN, "  placement: tabletop\n", "", "[horizontal, vertical]", "[V, H]"),
        "planrunner: 1\nextends: base.yaml\ntests: [{id: below-1ghz, site: sac}]",
        "parameters: {d: 3 m}\n" + edited(PLAN, "distance: 3 m", "distance: '{{ d }}'"),
    ],
    ids=["comment", "order", "units", "defaults", "extends", "parameters"],
)
def test_spelling_does_not_count(folder, same):
    folder.write("base.yaml", edited(PLAN, "sac", "oats"))
    assert fingerprint(folder.plan(same)) == fingerprint(folder.plan(PLAN))


def test_each_change_of_meaning_counts(folder):
    changes = [
        ("class-b", "class-a"),
        ("3 m", "10 m"),
        ("1 GHz", "999999999 Hz"),
        ("[horizontal, vertical]", "[horizontal]"),
        ("idle, ", ""),
        ("6 dB", "5.9 dB"),
        ("35 cm", "36 cm"),
        ("textbook", "adaptive"),
        ("tests:", "waivers: [{rule: far-field, reason: agreed}]\ntests:"),
    ]
    texts = [PLAN, *(edited(PLAN, *change) for change in changes)]
    assert len({fingerprint(folder.plan(text)) for text in texts}) == len(texts)


def test_the_values_in_a_limit_file_count(folder):
    def with_limit(level, reference):
        segments = f"[{{from: 30 MHz, to: 1 GHz, level: {level}}}]"
        line = f"{{reference: {reference}, segments: {segments}}}"
        folder.write("own.yaml", f"planrunner: 1\nname: own\nlines: [{line}]")
        return fingerprint(folder.plan(one_test("own.yaml")))

    assert (
        with_limit("40 dBuV/m", "a") == with_limit("100 uV/m", "b") != with_limit("41 dBuV/m", "a")
    )


def test_a_later_field_with_a_default_changes_nothing(folder):
    @dataclass(frozen=True, kw_only=True)
    class LaterPlan(Plan):
        novelty: float = 2.0

    plan = folder.plan(PLAN)
    later = LaterPlan(**{each.name: getattr(plan, each.name) for each in fields(plan)})
    assert fingerprint(later) == fingerprint(plan) != fingerprint(replace(later, novelty=3.0))


def test_an_approved_plan_keeps_its_fingerprint_in_every_release(folder):
    assert fingerprint(folder.plan(PLAN)) == "e4d64f5df16b995a1ae8b8ff74b21852"


def test_a_labs_conditions_of_use_count_where_the_plan_breaks_them(folder):
    def with_table(table):
        lines = "lines: [{segments: [{from: 30 MHz, to: 1 GHz, level: 40 dBuV/m}]}]"
        folder.write("own.yaml", f"planrunner: 1\nname: own\ntop_frequency: {table}\n{lines}")
        plan = folder.plan(one_test("own.yaml"))
        return fingerprint(replace(plan, eut=replace(plan.eut, highest_clock=1e9)))

    assert with_table("[]") == with_table("[{to: 1 GHz}]") != with_table("[{to: 6 GHz}]")
