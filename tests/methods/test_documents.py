"""What the methods add to plans and benches, where it is written wrongly."""

import pytest
import yaml

from planrunner.documents.load import load_bench, load_plan
from planrunner.problems import InputError
from tests.methods.lab import H, span, write_plan
from tests.methods.test_commands import POINTS, TESTS


def pair(probability):
    return {"apd": {"pairs": [{"level": "70 dBuV/m", "probability": probability}]}}


@pytest.mark.parametrize(
    ("method", "change", "message"),
    [
        ("apd", pair(0), "probability"),
        ("apd", pair(1), "probability"),
        ("apd", pair("0.1 %"), "not a plain number"),
        ("apd", {"range": span("500 MHz", "2 GHz")}, "where the method apd applies"),
        ("loop-system", {"distance": "3 m"}, "doesn't apply to the method"),
        ("loop-system", {"limit": "fcc-15.209"}, "dBuV/m"),
        ("substitution", {"limit": "cispr32-class-b"}, "dBpW"),
        ("in-situ", {"points": [*POINTS, POINTS[0]]}, "used twice"),
        ("in-situ", {"limit": "cispr32-class-b"}, "no values for the site 'in-situ'"),
    ],
)
def test_a_bad_plan_is_refused(tmp_path, method, change, message):
    with pytest.raises(InputError) as raised:
        load_plan(write_plan(tmp_path, {"method": method, **TESTS[method], **change}))
    assert message in " ".join(f"{each.message} {each.mend}" for each in raised.value.problems)


def test_a_probability_may_have_an_exponent(tmp_path):
    plan = load_plan(write_plan(tmp_path, {"method": "apd", **TESTS["apd"], **pair("1e-4")}))
    assert plan.tests[0].apd.pairs[0].probability == 0.0001


def bench_with(folder, element, **keys):
    path = {"id": "a", "range": span("1 GHz", "2 GHz"), "chain": [element], **keys}
    bench = {"planrunner": 1, "name": "A", "instruments": {"receiver": {"driver": "mock"}}}
    (folder / "bench.yaml").write_text(yaml.safe_dump(bench | {"paths": [path]}), encoding="utf-8")
    return load_bench(folder / "bench.yaml")


@pytest.mark.parametrize(("unit", "gain"), [("dBd", 9.0), ("dBi", 6.85)])
def test_a_gain_table_is_read_as_gain_over_a_dipole(tmp_path, unit, gain):
    table = f"Frequency (GHz),Gain ({unit})\n1,8\n2,10\n"
    (tmp_path / "horn.csv").write_text(table, encoding="utf-8")
    (path,) = bench_with(tmp_path, {"kind": "transmitting-antenna", "file": "horn.csv"}).paths
    assert (path.unit, path.transducer.curves[H].at(1.5e9)) == ("dBpW", pytest.approx(gain))


def test_a_gain_must_say_what_it_is_over(tmp_path):
    with pytest.raises(InputError, match="dBd or dBi"):
        bench_with(tmp_path, {"kind": "transmitting-antenna", "value": "9 dB"})


def test_only_a_current_probe_is_on_a_loop(tmp_path):
    with pytest.raises(InputError, match="current probe"):
        bench_with(tmp_path, {"kind": "antenna", "value": "20 dB/m"}, loop="x")
