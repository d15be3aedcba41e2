"""An element's loss or gain, the checks of that measurement, and the table."""

from contextlib import suppress
from dataclasses import replace

import pytest

from planrunner.documents.load import load_bench
from planrunner.problems import InputError
from planrunner.runs.inputs import load_inputs
from planrunner.runs.readiness import prepare
from planrunner_hal.errors import InstrumentError
from planrunner_hal.terms import Polarisation
from tests.commands import cli
from tests.measure.chamber import Through
from tests.methods.lab import Operator
from tests.upkeep.lab import CALIBRATION, CHECK, EMISSION, NSA, cable, codes, in_notch, notch

PREAMPLIFIER = CALIBRATION | {"element": "preamplifier"}


def preamplifier(**keys):
    return {"faults": [{"path": "bilog", "kind": "preamplifier", **keys}]}


class Generator(Through):
    """Notes each power, and is off by `error(the number of the request)`."""

    def __init__(self, inner, error=lambda count: 0.0):
        super().__init__(inner)
        self.error, self.powers = error, []

    def emit(self, frequency, power):
        self.powers.append(power)
        self.inner.emit(frequency, power + self.error(len(self.powers)))


def test_the_table_holds_the_planted_loss_and_the_bench_reads_it(lab):
    before = lab.bench.read_bytes()
    done = lab.run(CALIBRATION | {"element": "C-3"}, cable(loss="1.5 dB", **notch(400, 9, 150)))
    assert (done.exit_code, lab.bench.read_bytes()) == (0, before)
    assert "changed by +10." in done.stdout
    table = lab.out / "table-t.csv"
    heading = table.read_text("utf-8").partition("Frequency")[0]
    assert all(each in heading for each in ("SIMULATED", "# Date: 20", "R-7", "G-9", "C-3"))
    lab.set_element(0, 1, kind="cable", file=str(table))
    bench = load_bench(lab.bench)
    assert bench.warnings == ()
    curve = bench.paths[0].chain[1].curves[Polarisation.VERTICAL]
    for hertz in (30e6, 123e6, 333e6, 400e6, 1e9):
        assert curve.at(hertz) == pytest.approx(3.5 + in_notch(hertz, 400, 9, 150), abs=0.3)
    assert cli("verify", lab.out).exit_code == 0
    receiver = {"driver": "rs-esr", "resource": "TCPIP::192.0.2.10::5025::SOCKET"}
    lab.change_bench(instruments={"receiver": receiver, "generator": None})
    with pytest.raises(InputError, match="from a simulated calibration"):  # nothing is opened
        prepare(load_inputs(lab.plan(CHECK), lab.bench), dry=False)
    trace = lab.folder / "trace.csv"
    trace.write_text("Frequency (MHz),Level (dBuV)\n120,30\n130,30\n")
    imported = cli("evaluate", trace, "--plan", lab.plan(EMISSION), "--bench", lab.bench)
    assert "from a simulated calibration" in imported.stderr
    lab.edit(table, "\n30,", "\n30,1")
    assert cli("verify", lab.out).exit_code == 1


@pytest.mark.parametrize(("tolerance", "verdict"), [("2.2 dB", "pass"), ("1.8 dB", "fail")])
def test_a_gain_is_measured_whatever_the_generators_own_error(lab, tolerance, verdict):
    rig = lab.rig(preamplifier(loss="2 dB"))
    rig = replace(rig, generator=Generator(rig.generator, lambda count: -1.3))
    found = lab.measure(PREAMPLIFIER | {"tolerance": tolerance}, rig=rig)
    assert all(abs(row.value - 28) < 0.1 for row in found.deviations)
    assert found.verdict == verdict
    assert max(rig.generator.powers) <= -40 + 10  # ahead of a 10 dB pad


@pytest.mark.parametrize(
    ("test", "scene", "code"),
    [
        (CALIBRATION, cable(**notch(400, 75, 100)), "noise"),
        (CALIBRATION, cable(value="0 dB"), "not-inserted"),
        (PREAMPLIFIER, preamplifier(compression="-10 dBm"), "compression"),
        (PREAMPLIFIER, preamplifier(value="70 dB", compression="50 dBm"), "overload"),
    ],
)
def test_an_unsound_measurement_leaves_no_table(lab, test, scene, code):
    assert lab.run(test, scene).exit_code == 3
    assert code in {each["code"] for each in lab.found["doubts"]}
    assert not list(lab.out.glob("*.csv"))


@pytest.mark.parametrize("test", [CALIBRATION, NSA], ids=["calibration", "nsa"])
def test_drift_is_noticed(lab, test):
    rig = lab.rig()
    rig = replace(rig, generator=Generator(rig.generator, lambda count: -0.6 * (count > 250)))
    found = lab.measure(test, rig=rig)
    assert (found.verdict, "drift" in codes(found.doubts)) == ("inconclusive", True)


@pytest.mark.parametrize("test", [CALIBRATION, NSA], ids=["calibration", "nsa"])
def test_the_generator_stays_under_its_ceiling_and_is_off_for_the_operator(lab, test):
    rig = lab.rig()
    operator = Operator(rig.operator, stops=lambda arrangement: rig.generator.output is not None)
    watched = replace(rig, generator=Generator(rig.generator), operator=operator)
    assert lab.measure(test | {"max_power": "-35.5 dBm"}, rig=watched).verdict == "pass"
    assert (max(watched.generator.powers), rig.generator.output) == (-35.5, None)
    assert not any("EUT" in each for each in operator.told)


@pytest.mark.parametrize("error", [InstrumentError, KeyboardInterrupt, ZeroDivisionError])
@pytest.mark.parametrize("test", [CALIBRATION, NSA], ids=["calibration", "nsa"])
def test_the_generator_is_off_after_any_break(lab, test, error):
    def fail(count):
        if count == 40:
            raise error
        return 0.0

    rig = lab.rig()
    watched = replace(rig, generator=Generator(rig.generator, fail))
    with suppress(error):
        assert lab.measure(test, rig=watched).verdict == "inconclusive"
    assert (len(watched.generator.powers), rig.generator.output) == (40, None)


def test_an_overdue_element_with_a_short_table_can_be_calibrated(lab):
    (lab.folder / "old.csv").write_text("Frequency (MHz),Loss (dB)\n30,2\n300,2\n")
    lab.set_element(0, 1, kind="cable", file="old.csv", calibration_due="2001-01-01")
    lab.change_bench(site={"validation_due": "2001-01-01"})
    assert lab.run(CALIBRATION | {"range": {"from": "100 kHz", "to": "2 GHz"}}).exit_code == 0
    rows = lab.found["deviations"]
    assert (rows[0]["frequency_hz"], rows[-1]["frequency_hz"]) == (100e3, 2e9)
    assert all((row["reference"] == 2) == (30e6 <= row["frequency_hz"] <= 300e6) for row in rows)


def test_a_fault_that_matches_no_element_is_refused(lab):
    done = lab.run(CALIBRATION, cable(loss="1 dB", name="C-4"))
    assert (done.exit_code, "scene.yaml:" in done.stderr) == (2, True)
