"""extends, parameters and expressions."""

import click
import pytest
from click.testing import CliRunner

from planrunner.cli.options import plan_options
from planrunner.documents.load import load_plan
from planrunner.documents.plan import Size
from planrunner.labfiles.files import Files
from planrunner.problems import Severity
from tests.documents.samples import PLAN, edited, one_test

CHILD = "planrunner: 1\nextends: base.yaml\n"
DECLARED = """\
parameters:
  product: {default: R100}
  distance: {type: length, default: 3 m, choices: [3 m, 10 m]}
  rated: {type: voltage, default: 230 V}
  clock: {type: frequency, default: 1 GHz}
  count: {type: integer, default: 4}
  modes: {default: [idle, traffic]}
  quick: {default: false}
  untyped: {default: 1 GHz}
  answer: {default: "no"}
"""
TEMPLATE = DECLARED + edited(
    PLAN,
    *("name: R100\n", 'name: "{{ product }}"\n'),
    *("distance: 3 m", 'distance: "{{ distance }}"'),
    *("[idle, traffic]", '"{{ modes }}"'),
)


def described(expression):
    return f"{TEMPLATE}description: >-\n  {expression}\n"


def test_blocks_merge_lists_are_replaced_and_tests_merge_by_id(folder):
    folder.write("base.yaml", PLAN)
    plan = folder.plan(
        CHILD + "eut: {size: {height: 9 cm}, modes: [boot]}\n"
        "tests:\n"
        "  - {id: extra, method: field-strength, site: far, distance: 3 m,\n"
        "     range: {from: 1 GHz, to: 2 GHz}, limit: cispr32-class-b}\n"
        "  - {id: below-1ghz, range: {to: 300 MHz}, polarization: V}\n"
    )
    assert plan.eut.size == Size(width=0.3, depth=0.2, height=0.09)
    assert plan.eut.modes == ("boot",)
    changed, extra = plan.tests
    assert (changed.range.start, changed.range.stop, extra.id) == (30e6, 300e6, "extra")
    assert changed.polarisations == ("vertical",)
    assert changed.source.at("range", "from").file.endswith("base.yaml")
    assert changed.source.at("range", "to").file.endswith("plan.yaml")


def test_a_limit_is_replaced_whole(folder):
    segments = "segments: [{from: 30 MHz, to: 1 GHz, level: 40 dBuV/m}]"
    folder.write("base.yaml", one_test(f"{{detector: peak, {segments}}}"))
    plan = folder.plan(CHILD + f"tests: [{{id: only, limit: {{{segments}}}}}]")
    assert plan.tests[0].limits[0].lines[0].detector == "quasi-peak"


def test_a_file_is_found_from_the_plan_that_names_it(folder):
    segments = "[{from: 30 MHz, to: 1 GHz, level: 33 dBuV/m}]"
    folder.write("lab/own.yaml", f"planrunner: 1\nname: own\nlines: [{{segments: {segments}}}]")
    folder.write("lab/base.yaml", one_test("own.yaml"))
    plan = folder.plan("planrunner: 1\nextends: lab/base.yaml\ntests: [{id: only, site: oats}]")
    assert plan.tests[0].limits[0].name == "own"


def test_an_inherited_test_can_be_omitted(folder):
    folder.write("base.yaml", PLAN + one_test().partition("tests:\n")[2])
    plan = folder.plan(CHILD + "tests: [{id: below-1ghz, omit: true}, {id: only, omit: false}]")
    assert [test.id for test in plan.tests] == ["only"]


def test_a_repeated_id_is_not_merged_away(folder):
    folder.write("base.yaml", one_test())
    problems = folder.problems(CHILD + "tests: [{id: only, site: far}, {id: only, site: oats}]")
    assert any("used twice" in problem.message for problem in problems)


def test_a_cycle_of_extends_is_named(folder):
    folder.write("base.yaml", "planrunner: 1\nextends: ./plan.yaml")
    message = folder.problem(CHILD).replace(str(folder.path), "").replace("\\", "/")
    assert "/plan.yaml -> /base.yaml -> /plan.yaml" in message


def test_extends_has_a_depth(folder):
    folder.write("0.yaml", PLAN)
    for number in range(1, 11):
        folder.write(f"{number}.yaml", f"planrunner: 1\nextends: {number - 1}.yaml")
    assert folder.plan("planrunner: 1\nextends: 9.yaml") == folder.plan(PLAN)
    assert "limit of 10 plans" in folder.problem("planrunner: 1\nextends: 10.yaml")


def test_a_plan_loads_again_from_the_files_that_it_read(folder):
    class Copies(Files):
        def fetch(self, path, route, position):
            return first.opened[route]

    first = Files()
    base, product = folder.write("base.yaml", TEMPLATE), folder.write("p.yaml", "product: X")
    plan = folder.plan(CHILD, product=product, files=first)
    for path in (base, product, folder.path / "plan.yaml"):
        path.unlink()
    assert load_plan("elsewhere.yaml", product="gone.yaml", files=Copies()) == plan
    assert len(first.opened) == 4  # with the library's limit


def test_set_beats_the_product_file_which_beats_an_extending_plan(folder):
    folder.write("base.yaml", TEMPLATE)
    child = CHILD + "parameters: {product: child, distance: 1000 cm, modes: [a]}"
    product = folder.write("p.yaml", "planrunner: 1\nparameters: {product: file, modes: [b, c]}")
    plan = folder.plan(child, product=product, parameters={"product": "set"})
    assert (plan.eut.name, plan.eut.modes, plan.tests[0].distance) == ("set", ("b", "c"), 10)
    origins = {each.name: each.position.file for each in plan.parameters}
    assert (origins["product"], origins["modes"]) == ("--set", str(product))


@pytest.mark.parametrize("value", ["x\ntests: []", "{a: b}", "{{ 1 + 1 }}", "045", "[a, b]"])
def test_a_given_value_stays_one_literal_value(folder, value):
    plan = folder.plan(TEMPLATE, parameters={"product": value})
    assert (plan.eut.name, len(plan.tests)) == (value, 1)


@pytest.mark.parametrize("value", ["a, b", "[a,b]", ["a", "b"]])
def test_a_list_can_be_given(folder, value):
    assert folder.plan(TEMPLATE, parameters={"modes": value}).eut.modes == ("a", "b")


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"distanse": "3 m"}, "Did you mean 'distance'?"),
        ({"distance": "5 m"}, "Use one of: 3 m, 10 m."),
        ({"distance": "10"}, "--set: error: distance: '10' has no unit"),
        ({"product": "a\x1b[2J"}, "control character"),
        ({"product": ["a"]}, "expected one"),
    ],
)
def test_a_bad_given_value(folder, given, said):
    assert said in folder.problem(TEMPLATE, parameters=given)


def test_a_parameter_with_no_default_must_be_given(folder):
    text = edited(TEMPLATE, "{default: R100}", "{type: text}")
    assert "--set product=VALUE" in folder.problem(text)


def test_a_misspelt_override_is_not_a_new_parameter(folder):
    folder.write("base.yaml", TEMPLATE)
    assert "Did you mean 'clock'?" in folder.problem(CHILD + "parameters: {clok: 2 GHz}")


def test_a_value_that_changes_nothing_warns(folder):
    (warning,) = folder.plan(TEMPLATE, parameters={"count": 5}).warnings
    assert (warning.severity, "nothing uses it" in warning.message) == (Severity.WARNING, True)


def test_defaults_may_use_each_other_but_not_in_a_cycle(folder):
    text = edited(TEMPLATE, "default: R100", 'default: "R{{ count * 100 }}"')
    assert folder.plan(text).eut.name == "R400"
    cycle = edited(text, "default: 4", 'default: "{{ product | length }}"')
    assert "product -> count -> product" in folder.problem(cycle)


@pytest.mark.parametrize(
    ("expression", "result"),
    [
        ("{{ rated * 0.9 }} to {{ 1.1 * rated }}", "207 V to 253 V"),
        ("{{ 1.1 * rated == '253 V' }}", "true"),
        ("{{ distance + '50 cm' }}", "3.5 m"),
        ("{{ [5 * clock, '6 GHz'] | min }}", "5 GHz"),
        ("{{ clock / '250 MHz' }}", "4"),
        ("{{ 'high' if clock > '108 MHz' else 'low' }}", "high"),
        ("{{ 'short' if quick else 'full' }}", "full"),
        ("{{ product | lower ~ '-' ~ count }}", "r100-4"),
        ("{{ modes | join(' & ') }}: {{ 'idle' in modes }}", "idle & traffic: true"),
        ("{{ (10 / 3) | round(2) }} {# kept #}", "3.33 {# kept #}"),
    ],
)
def test_expressions(folder, expression, result):
    assert folder.plan(described(expression)).description == result


@pytest.mark.parametrize(
    ("expression", "said"),
    [
        ("{{ prodcut }}", "Did you mean 'product'?"),
        ("{{ product.__class__ }}", "that a plan may use"),
        ("{{ product['upper'] }}", "that a plan may use"),
        ("{{ range(10) }}", "that a plan may use"),
        ("{{ 9 ** 9 }}", "that a plan may use"),
        ("{{ {'a': 1} }}", "that a plan may use"),
        ("{{ product | attr('upper') }}", "unknown filter"),
        ("{% include 'x' %}{{ count }}", "only {{ ... }}"),
        ("{% if quick %}a{% endif %}", "only {{ ... }}"),
        ("{{ parameters.count }}", "bare name"),
        ("{{ count", "must be closed"),
        ("{{ count + }}", "can't evaluate"),
        ("{{ count count }}", "can't evaluate"),
        ("{{ count / 0 }}", "can't evaluate"),
        ("{{ 1 if quick }}", "no `else`"),
        ("{{ 'x' * 1000000000 }}", "can't be multiplied"),
        ("{{ 1e10 * 1e10 }}", "out of range"),
        ("{{ clock > 108 }}", "no unit"),
        ("{{ clock > distance }}", "not a unit of frequency"),
        ("{{ untyped <= '108 MHz' }}", "is text, not a number"),
        ("{{ '108 MHz' >= untyped }}", "is text, not a number"),
        ("{{ 1 if answer else 2 }}", "is text, not true or false"),
        ("{{ " + "1 + " * 200 + "1 }}", "limit of 500 characters"),
        ("{{ " + "(" * 240 + "1" + ")" * 240 + " }}", "nested too deeply"),
        ("{{1}}" * 501, "limit of 500 expressions"),
    ],
    ids=lambda text: text[:30],
)
def test_a_refused_expression_keeps_its_line(folder, expression, said):
    message = folder.problem(described(expression))
    assert said in message
    assert "plan.yaml:32:14" in message


def test_text_can_not_grow_without_bound(folder):
    rows = [f'  p{n}: "{f"{{{{ p{n - 1} }}}}" * 10}"' for n in range(1, 10)]
    text = "\n".join(["parameters:", "  p0: lol", *rows, PLAN])
    assert "over the limit of 10000 characters" in folder.problem(text)


def test_a_result_is_checked_like_any_value(folder):
    text = edited(TEMPLATE, "{{ distance }}", "{{ rated }}")
    assert "plan.yaml:24:15: error: distance: 'V' is not a unit of length" in folder.problem(text)


def test_the_set_option():
    @click.command()
    @plan_options
    def command(parameters, product):
        click.echo(f"{parameters} {product}")

    def run(*arguments):
        return CliRunner().invoke(command, arguments)

    assert run("--set", "a=1=2", "--set", "b = 3 m").output == "{'a': '1=2', 'b': '3 m'} None\n"
    assert run("--set", "a").exit_code == run("--set", "a=1", "--set", "a=2").exit_code == 2
