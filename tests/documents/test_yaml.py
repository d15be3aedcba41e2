"""YAML as people save it, and the stated limits."""

import json

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from planrunner.documents import tree
from planrunner.problems import InputError
from tests.documents.samples import BENCH, PLAN, Folder, edited

seeded = settings(derandomize=True, deadline=None, database=None)
RUSSIAN = edited(PLAN, "name: R100\n", "name: Маршрутизатор\n", "30 MHz", "30 МГц")


@pytest.fixture(params=["C", "Python"])
def either_parser(request, monkeypatch):
    if request.param == "Python":
        monkeypatch.setattr(tree, "_PARSER", yaml.BaseLoader)


@pytest.mark.usefixtures("either_parser")
@pytest.mark.parametrize(
    "variant",
    [
        PLAN.encode("utf-8-sig"),
        PLAN.encode("utf-16"),
        PLAN.encode("utf-16-be"),
        PLAN.replace("\n", "\r\n"),
        PLAN.replace(" ", "\u00a0"),
        f"---\n{PLAN}...\n",
        edited(PLAN, "15 deg", "15°").encode("cp1252"),
        edited(PLAN, "polarisations: [horizontal, vertical]", "Polarization: [H, v]"),
        edited(PLAN, "[quasi-peak]", "QP", "sac", "ＳＡＣ", "field-strength", "Field Strength"),
        edited(PLAN, "2.2 m", "2,2 m", "distance: 3 m", "distance: 3,0 m"),
        edited(PLAN, "max_frequencies: 40", "max-frequencies: 040"),
        edited(PLAN, "{from: 30 MHz, to: 1 GHz}", "{<<: {from: 30 MHz, to: 2 GHz}, to: 1 GHz}"),
        json.dumps(yaml.safe_load(PLAN), indent=2),
    ],
    ids=range(13),
)
def test_a_variant_gives_the_clean_plan(folder, variant):
    assert folder.plan(variant) == folder.plan(PLAN)


def test_a_guessed_code_page_warns(folder):
    plan = folder.plan(RUSSIAN.encode("cp1251"))
    assert plan == folder.plan(RUSSIAN)
    assert "Windows-1251" in plan.warnings[0].message


def test_text_stays_as_it_was_typed(folder):
    modes = ("off", "045", "1:30", "30e6", "1.10", "NO", "2027-06-30", "0x1F", "1_000")
    plan = folder.plan(edited(PLAN, "idle, traffic", ", ".join(modes)))
    assert plan.eut.modes == modes


@pytest.mark.usefixtures("either_parser")
@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("table-4", "[1,5, 2,0]", "decimal comma"),
        ("table-4", "[1,5 m, 2,0 m]", "decimal comma"),
        ("to: 1 GHz", "to: 1,000 MHz", "thousands separator"),
        ("30 MHz", "30 mHz", "millihertz"),
        ("  placement", "\tplacement", ":5:1: error: this line is indented with a tab"),
        (
            "    site: sac",
            "    site: sac\n    site: far",
            ":14:5: error: the key 'site' is repeated",
        ),
        ("    site: sac", "    polarization: H\n    site: sac", "'polarisations' is repeated"),
        ("name: R100\n", "name: !!python/name:os.system x\n", "is not allowed"),
        ("name: R100\n", "name: *other\n", "no finished anchor"),
        ("name: R100\n", "name: &a [*a]\n", "no finished anchor"),
        ("name: R100\n", "name: R100: a router\n", "put quotes around"),
        ("name: R100\n", "name: R100\x1b[2J\n", ":4:13: error: control character U+001B"),
        ("name: R100\n", 'name: "R100\\e[2J"\n', "control character U+001B"),
        ("name: R100\n", 'name: "C:\\Users"\n', "file names with /"),
        ("distance: 3 m", "distance: {{ distance }}", "needs quotes"),
        ("distance: 3 m", "distance: {{ distance }} m", "needs quotes"),
        ("name: mains", "name: mains, long", "quotes around text that contains a comma"),
        ("tests:", "---\ntests:", "a second document"),
        (PLAN, f"```yaml\n{PLAN}```", "Markdown code marker"),
        ("site: sac", "site:sac", ":13:5: error: this line is not 'key: value'"),
        (PLAN, "", "empty"),
        (PLAN, "- a list", "not a YAML document of keys"),
    ],
)
def test_what_is_ambiguous_is_named(folder, old, new, said):
    assert said in folder.problem(edited(PLAN, old, new))


def laughs():
    rows = [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 10)}]" for n in range(1, 10)]
    return "\n".join(["a0: &a0 lol", *rows])


def deep_aliases():
    return "\n".join(["a0: &a0 x", *(f"a{n}: &a{n} [*a{n - 1}]" for n in range(1, 100))])


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: PLAN + "#" * 2**20, "limit of 1 MB"),
        (lambda: "a: " + "[" * 100_000, "limit of 32 levels"),
        (lambda: edited(PLAN, "table-4", str(["1 m"] * 101)), "101 items, over the limit of 100"),
        (deep_aliases, "limit of 32 levels"),
        (laughs, "limit of 20000 keys and values"),
        (lambda: edited(PLAN, "tabletop", "x" * 10_001), "limit of 10000 characters"),
        (lambda: edited(PLAN, "idle", ", ".join(map(str, range(600)))), "limit of 500"),
    ],
)
def test_past_a_stated_limit(folder, make, said):
    assert said in folder.problem(make())


@pytest.mark.parametrize("line", ["key{}: 1\n", "name: {}\n"])
def test_the_list_of_problems_ends(folder, line):
    problems = folder.problems(PLAN + "".join(map(line.format, range(1000))))
    assert len(problems) == 101
    assert "too many problems" in problems[-1].message


def places(data, path=()):
    children = data.items() if isinstance(data, dict) else enumerate(data)
    for key, child in children:
        yield (*path, key)
        if isinstance(child, dict | list):
            yield from places(child, (*path, key))


KEYS = "from to range level segments id name kind value file default type heights limit omit needs"
WORDS = st.sampled_from([*KEYS.split(), "parameters", "extends", "matrix", "modes", "options"])
VALUES = st.recursive(
    st.none()
    | st.text(max_size=6)
    | st.floats()
    | WORDS
    | st.sampled_from(["3 m", "1 GHz", "40 dBuV/m", "{{ x }}"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=3),
    max_leaves=6,
)


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    return Folder(tmp_path_factory.mktemp("properties"))


def loads_or_explains(load, content):
    try:
        return bool(load(content).name)
    except InputError as error:
        return all(problem.position and problem.message for problem in error.problems)


@settings(seeded, max_examples=250)
@given(st.sampled_from([("plan", PLAN), ("bench", BENCH)]), st.data())
def test_any_value_anywhere_loads_or_is_explained(shared, sample, data):
    kind, text = sample
    parent = document = yaml.safe_load(text)
    *way, key = data.draw(st.sampled_from(list(places(document))))
    for step in way:
        parent = parent[step]
    parent[data.draw(st.just(key) | WORDS) if isinstance(parent, dict) else key] = data.draw(VALUES)
    assert loads_or_explains(getattr(shared, kind), yaml.safe_dump(document))


@settings(seeded, max_examples=200)
@given(
    st.integers(0, len(PLAN)),
    st.integers(0, 20),
    st.binary(max_size=3) | st.text("[]{}:,-&*!|>'\"#\t\n ?%", max_size=3).map(str.encode),
)
def test_any_damage_loads_or_is_explained(shared, at, lost, added):
    clean = PLAN.encode()
    assert loads_or_explains(shared.plan, clean[:at] + added + clean[at + lost :])


@settings(seeded, max_examples=50)
@given(st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=20))
def test_a_name_in_any_script_comes_back(shared, name):
    name = name.replace("{{", "{")
    quoted = "'" + name.replace("'", "''") + "'"
    plan = shared.plan(edited(PLAN, "name: R100\n", f"name: {quoted}\n"))
    assert plan.eut.name == name
