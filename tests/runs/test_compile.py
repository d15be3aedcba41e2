import json

import networkx as nx

from planrunner.documents.load import load_bench, load_plan
from planrunner.documents.scene import load_scene
from planrunner.mocks.twin import mock_twin
from planrunner.program.compile import compile_plan
from planrunner.runs.memory import run_in_memory
from planrunner_hal.abilities import RigAbilities
from planrunner_hal.errors import InstrumentError
from tests.commands import cli
from tests.runs.lab import PLAN, SECOND_TEST, edit, fail_at, starting

QUESTION = "    operator_steps: [{id: load, prompt: Which load?, default: 50 ohm}]\n"


def compiled(lab, plan):
    lab.write("plan.yaml", plan)
    return compile_plan(load_plan(lab.plan), load_bench(lab.bench), RigAbilities())


def executed(lab, program):
    return run_in_memory(program, mock_twin(program.bench, load_scene(lab.scene), seed=0))


def turns(program):
    tests = [step.test for step in program.steps]
    return [test for test, before in zip(tests, [None, *tests], strict=False) if test != before]


def test_a_verdict_receives_all_the_steps_of_its_test_and_no_others(lab):
    program = compiled(lab, PLAN + SECOND_TEST)
    own = {step.id for step in program.steps if step.test == "low"} - {"low/verdict"}
    assert {a for a, b, data in program.graph.edges() if b == "low/verdict" and data} == own


def test_tests_share_one_spell_with_the_eut_off(lab):
    program = compiled(lab, PLAN + SECOND_TEST)
    assert [step.test for step in program.steps[:2]] == ["low", "high"]
    assert not any(step.state.eut.on for step in program.steps[:2])


def test_a_test_waits_for_those_that_it_needs_though_written_first(lab):
    program = compiled(lab, f"{PLAN}    needs: [high]\n{SECOND_TEST}")
    assert turns(program) == ["high", "low"]
    low = {step.id for step in program.steps if step.test == "low"}
    assert (
        nx.descendants(nx.DiGraph(edge[:2] for edge in program.graph.edges()), "high/verdict")
        == low
    )
    assert [test.id for test in executed(lab, program).tests] == ["low", "high"]


def test_an_operator_step_comes_right_before_its_test_and_its_answer_is_kept(lab):
    program = compiled(lab, PLAN + SECOND_TEST + QUESTION + SECOND_TEST.replace("high", "last"))
    assert turns(program) == ["low", "high", "last"]
    assert next(s.id for s in program.steps if s.test == "high") == "high/operator/load"
    (answer,) = executed(lab, program).answers
    assert (answer.test, answer.question, answer.answer) == ("high", "Which load?", "50 ohm")


def test_a_test_that_never_started_is_inconclusive_beside_one_that_passed(lab, monkeypatch):
    program = compiled(lab, f"{PLAN}{SECOND_TEST}    needs: [low]\n")
    fail_at(monkeypatch, InstrumentError("no reply"), starting("high"))
    result = executed(lab, program)
    assert [test.verdict for test in result.tests] == ["pass", "inconclusive"]
    assert (result.verdict, result.status) == ("inconclusive", "fault")
    assert "Ambient scan" in result.tests[1].doubts[0].reason


def test_a_port_with_no_switch_to_select_it_is_left_to_a_person(lab):
    edit(lab.bench, "id: bilog", "id: bilog\n    switch: A=1")
    assert {step.state.switch_port for step in compiled(lab, PLAN).steps if step.state} == {None}


def test_the_json_graph_loads_in_networkx_in_running_order(lab):
    printed = json.loads(cli("graph", lab.plan, "--format", "json").stdout)
    graph = nx.node_link_graph(printed, edges="edges")
    order = list(graph)
    assert order[-1] == "low/verdict"
    assert all(order.index(source) < order.index(target) for source, target in graph.edges)
    assert nx.is_weakly_connected(graph)


def test_a_plans_words_stay_words_in_mermaid_and_dot(lab):
    lab.write("plan.yaml", PLAN + QUESTION)
    edit(lab.plan, "Which load?", "'Щ \"] <b> `a` \\'")
    mermaid = cli("graph", lab.plan).stdout
    assert '    s1["(1) Щ #34;#93; #60;b#62; #96;a#96; #92;"]\n' in mermaid
    assert "  s1 -.-> s2\n" in mermaid
    dot = cli("graph", lab.plan, "--format", "dot").stdout
    assert '    s1 [label="(1) Щ \\"] <b> `a` \\\\"];\n' in dot
    assert "  s1 -> s2 [style=dashed];\n" in dot
