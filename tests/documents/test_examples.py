"""The shipped plans and benches, and `init`, which copies them."""

import json
import re
from dataclasses import replace

import pytest

from planrunner.documents.load import load_bench, load_plan
from planrunner.documents.plan import Environment, ReportDetails
from planrunner.documents.scene import load_scene
from planrunner.resources import PLANS
from planrunner.rules.check import check_plan
from tests.commands import cli

TEMPLATES = sorted(path.stem for path in PLANS.glob("*.yaml"))


def init(*arguments):
    return cli("init", *arguments)


def without_made_up_facts(plan):
    eut = replace(plan.eut, serial="")
    return replace(plan, eut=eut, environment=Environment(), report=ReportDetails())


@pytest.mark.parametrize("template", TEMPLATES)
def test_a_template_stands_alone_and_breaks_no_rule(tmp_path, template):
    assert init(tmp_path, "--template", template).exit_code == 0
    plan, bench = load_plan(tmp_path / "plan.yaml"), load_bench(tmp_path / "bench.yaml")
    assert plan == without_made_up_facts(load_plan(PLANS / f"{template}.yaml"))
    assert [*plan.warnings, *bench.warnings, *check_plan(plan, bench)] == []
    assert load_scene(tmp_path / "scene.yaml").emitters or plan.proves_bench
    for document in tmp_path.rglob("*.yaml"):
        text = document.read_text(encoding="utf-8")
        assert (document.parent / re.search(r"\$schema=(\S+)", text)[1]).is_file()
        assert "plans/" not in text


@pytest.mark.parametrize("path", sorted((PLANS / "benches").glob("*.yaml")), ids=lambda p: p.name)
def test_a_sample_bench_loads_and_names_no_real_host(path):
    bench = load_bench(path)
    assert bench.warnings == ()
    assert all("::192.0.2." in spec.resource for spec in bench.specs.values() if spec.resource)


@pytest.mark.parametrize(
    ("clock", "top"), [("108 MHz", 1e9), ("500 MHz", 2e9), ("1 GHz", 5e9), ("2.4 GHz", 6e9)]
)
def test_the_house_template_measures_as_high_as_the_clock_asks(clock, top):
    product = PLANS / "products" / "s8.yaml"
    plan = load_plan(PLANS / "house.yaml", product=product, parameters={"clock": clock})
    assert plan.name == "S8 switch, radiated emissions, class A"
    assert plan.tests[-1].range.stop == top
    assert check_plan(plan) == []


def test_init_lists_its_templates():
    assert [line.split()[0] for line in init("--list").output.splitlines()] == TEMPLATES
    assert list(json.loads(init("--list", "--format", "json").output)["templates"]) == TEMPLATES


def test_init_names_what_it_wrote_in_json(tmp_path):
    written = json.loads(init(tmp_path, "--format", "json").output)["files"]
    assert set(written) == {str(path) for path in tmp_path.rglob("*") if path.is_file()}


@pytest.mark.parametrize("bench", [(), ("--bench", "bench.yaml")])
def test_the_first_plan_filled_in_leaves_no_blanks_and_its_budget_adds_nothing(
    tmp_path, monkeypatch, bench
):
    monkeypatch.chdir(tmp_path)
    init()
    plan = tmp_path / "plan.yaml"
    plan.write_bytes(re.sub(rb"# (serial|environment|report):", rb"\1:", plan.read_bytes()))
    assert cli("dry-run", "plan.yaml", "--out", "run", *bench).exit_code == 0
    report = (tmp_path / "run/report.html").read_text(encoding="utf-8")
    assert ("Not recorded" in report, "Expanded, k = 2" in report) == (False, True)
    finals = json.loads((tmp_path / "run/result.json").read_bytes())["tests"][0]["finals"]
    kinds = {term["kind"] for final in finals for term in final["terms"]}
    assert kinds - {"attenuator"} == {"antenna", "cable", "preamplifier"}


@pytest.mark.parametrize("name", ["plan.yaml", "scene.yaml", "tables/cable.csv"])
def test_init_never_overwrites(folder, name):
    mine = folder.write(name, "mine")
    result = init(folder.path)
    assert (result.exit_code, "exists already" in result.output) == (2, True)
    assert [path for path in folder.path.rglob("*") if path.is_file()] == [mine]
    assert mine.read_bytes() == b"mine"


def test_init_refuses_clearly(folder):
    assert "Did you mean 'far-3m'?" in init(folder.path, "--template", "far3m").output
    result = init(folder.write("a-file", "") / "inside")
    assert (result.exit_code, "can't write" in result.output) == (2, True)
