"""Small plans and benches for the tests of rules and of the auditor's commands."""

import copy

import yaml

from planrunner.documents.load import load_bench, load_plan

PLAN = {
    "planrunner": 1,
    "name": "A plan",
    "eut": {"name": "R100", "size": {"width": "30 cm", "depth": "20 cm", "height": "10 cm"}},
    "tests": [
        {
            "id": "main",
            "method": "field-strength",
            "site": "sac",
            "distance": "3 m",
            "range": {"from": "30 MHz", "to": "1 GHz"},
            "limit": "cispr32-class-b",
        }
    ],
}


def merged(base, changes):
    """Blocks merge key by key, but for a limit, and null removes a key."""
    result = copy.deepcopy(base)
    for key, value in changes.items():
        if value is None:
            result.pop(key, None)
        elif isinstance(value, dict) and isinstance(result.get(key), dict) and key != "limit":
            result[key] = merged(result[key], value)
        else:
            result[key] = value
    return result


def write(path, document):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(yaml.safe_dump(document, sort_keys=False, allow_unicode=True), "utf-8")
    return path


def write_plan(path, changes=None):
    """`changes` is a block or its YAML. Its `test` changes the one test, and `more` adds others."""
    changes = dict(yaml.safe_load(changes) if isinstance(changes, str) else changes or {})
    test = merged(PLAN["tests"][0], changes.pop("test", {}))
    tests = [test, *(merged(test, other) for other in changes.pop("more", []))]
    return write(path, merged(PLAN, changes) | {"tests": tests})


def plan_with(folder, changes=None, name="plan.yaml"):
    return load_plan(write_plan(folder / name, changes))


def write_bench(path, antenna=None, top="18 GHz", site=None):
    chain = [{"kind": "antenna", "value": "20 dB/m", **(antenna or {})}]
    return write(
        path,
        {
            "planrunner": 1,
            "name": "A bench",
            "instruments": {role: {"driver": "mock"} for role in ("receiver", "turntable", "mast")},
            "paths": [{"id": "only", "range": {"from": "30 MHz", "to": top}, "chain": chain}],
            **({"site": {"type": site}} if site else {}),
        },
    )


def bench_with(folder, antenna, site=None):
    return load_bench(write_bench(folder / "bench.yaml", antenna, site=site))
