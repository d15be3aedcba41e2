import subprocess
import sys
from dataclasses import replace

import pytest

from planrunner.runs.corrections import measures_alike
from planrunner_hal.abilities import RigAbilities
from planrunner_hal.errors import InstrumentError
from planrunner_hal.registry import check_port, check_specs, declared, open_rig
from planrunner_hal.specs import InstrumentSpec
from planrunner_hal.terms import Detector, Span
from tests.drivers.scripted import rig_with


def spec(driver, host=1, **options):
    resource = f"TCPIP::192.0.2.{host}::INSTR" if host else None
    return InstrumentSpec(driver=driver, resource=resource, options=options)


ESR, MOCK, MANUAL = spec("rs-esr"), spec("mock", None), spec("manual", None)


def test_declaring_imports_neither_pyvisa_nor_numpy():
    program = (
        "import sys; from planrunner_hal import registry;"
        "from planrunner_hal.specs import InstrumentSpec;"
        "specs = {'receiver': InstrumentSpec(driver='rs-esr', resource='GPIB0::20::INSTR')};"
        "registry.check_specs(specs); registry.declared(specs);"
        "sys.exit('pyvisa' in sys.modules or 'numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


def test_roles_left_out_are_mocks_among_mocks_and_by_hand_among_real_instruments():
    mocks = declared({"receiver": MOCK})
    assert (mocks.receiver, mocks.mast) == (RigAbilities().receiver, RigAbilities().mast)
    assert mocks.generator
    assert mocks.has_switch
    assert not mocks.operator_is_person
    real = declared({"receiver": ESR})
    assert (real.mast.manual, real.turntable.manual, real.operator_is_person) == (True, True, True)
    assert (real.generator, real.has_switch) == (None, False)
    assert real.eut_by_hand == {"power", "mode", "voltage"}


def test_the_bench_narrows_what_a_driver_declares():
    table = InstrumentSpec(driver="ets-2090", resource="GPIB0::9", speed=6, travel=Span(-180, 180))
    can = declared(
        {
            "receiver": spec("rigol-dsa800", max_frequency=3.2e9, min_attenuation=20),
            "turntable": table,
            "eut": spec("scpi-supply", 2, voltage=12),
        }
    )
    assert can.receiver.span == Span(9e3, 3.2e9)
    assert can.receiver.attenuations == (20, 25, 30)
    assert Detector.CISPR_AVERAGE not in can.receiver.detectors
    assert not can.receiver.reports_overload
    assert (can.turntable.speed, can.turntable.travel) == (6, Span(-180, 180))
    assert can.eut_by_hand == {"mode"}
    assert declared({"receiver": ESR}).receiver.time_domain_span is None
    assert declared({"receiver": spec("rs-esr", time_domain=True)}).receiver.time_domain_span


@pytest.mark.parametrize(
    ("role", "given", "keys", "says"),
    [
        ("antenna", MANUAL, (), "'antenna' is not a role"),
        ("receiver", spec("rs-ers"), ("driver",), "no driver 'rs-ers'"),
        ("receiver", MANUAL, ("driver",), "can't be the receiver"),
        ("receiver", spec("rs-esr", None), ("resource",), "has no resource"),
        ("receiver", spec("rs-esr", "*"), ("resource",), "not a VISA address"),
        ("receiver", InstrumentSpec(driver="rs-esr", resource="192.0.2.1"), ("resource",), "VISA"),
        ("receiver", spec("rs-esr", timedomain=True), ("options", "timedomain"), "no option"),
        ("receiver", spec("rs-esr", time_domain="no"), ("options", "time_domain"), "can't be"),
        ("receiver", spec("rs-esr", max_frequency=7), ("options", "max_frequency"), "can't be 7"),
        ("receiver", spec("rs-esr", timeout=True), ("options", "timeout"), "can't be True"),
        ("mast", spec("manual", 2), ("resource",), "connects to nothing"),
        ("mast", spec("maturo-ncd", 2, axis="0 DV\nUP"), ("options", "axis"), "can't be"),
        ("mast", spec("maturo-ncd"), ("resource",), "same address as the receiver"),
        ("mast", spec("ets-2090", 2, endless=True), ("options", "endless"), "only a turntable"),
        ("mast", MOCK, ("driver",), "a mock mast can't work with a real receiver"),
        ("eut", spec("scpi-supply", 2), ("options",), "needs the option voltage"),
        ("eut", InstrumentSpec(driver="manual", speed=1), ("speed",), "only a turntable or mast"),
    ],
)
def test_each_fault_is_found_at_its_key(role, given, keys, says):
    (fault,) = check_specs({"receiver": ESR, role: given})
    assert fault.keys == (role, *keys)
    assert says in fault.message
    assert fault.mend or fault.choices


def test_faults_come_together_and_offer_only_drivers_for_the_role():
    faults = check_specs({"receiver": spec("rs-esr", None, nonsense=1), "mast": spec("ets2090")})
    assert len(faults) == 3
    assert "ets-2090" in faults[-1].choices
    assert "rs-esr" not in faults[-1].choices


@pytest.mark.parametrize(
    "axes",
    [
        (spec("maturo-ncd", 2, axis=1), spec("maturo-ncd", 2, axis="1")),
        (spec("maturo-ncd", 2), spec("maturo-ncd", 2, axis=1)),
        (spec("innco-co3000", 2, axis="DT1"), spec("innco-co3000", 2, axis="DT1")),
    ],
)
def test_mast_and_turntable_are_not_one_axis(axes):
    (fault,) = check_specs({"receiver": ESR, "turntable": axes[0], "mast": axes[1]})
    assert "same axis" in fault.message


@pytest.mark.parametrize(
    ("role", "name", "meant"),
    [
        ("receiver", "RS_ESR", "rs-esr"),
        ("receiver", "rigl-dsa800", "rigol-dsa800"),
        ("mast", "ets2090", "ets-2090"),
        *(("receiver", other, None) for other in ("rs-esib", "rs-esl", "rs-fsw", "rigol-dsa700")),
        *(("mast", other, None) for other in ("maturo-fcu", "innco-co2000", "ets-1090")),
    ],
)
def test_a_slip_of_the_pen_is_corrected_but_another_model_is_not(role, name, meant):
    (fault,) = check_specs({"receiver": ESR, role: spec(name, 2)})
    assert fault.mend.startswith(f"Did you mean '{meant}'?" if meant else "The drivers for this")


def test_a_run_begun_under_the_first_releases_abilities_can_go_on():
    now = declared({"receiver": ESR})
    then = replace(now.receiver, dwell=Span(1e-6, 100.0), ac_coupled_below=0.0)
    assert measures_alike(replace(now, receiver=then), now)
    assert not measures_alike(replace(now, receiver=replace(then, has_preamplifier=False)), now)


def test_motors_without_a_receiver_mean_nothing():
    assert "no receiver" in check_specs({"mast": spec("ets-2090")})[0].message
    assert check_specs({"receiver": MOCK, "mast": MANUAL}) == []


def test_a_port_must_suit_the_switch():
    specs = {"switch": spec("minicircuits-rc", type="sp4t")}
    assert check_port(specs, "A=4") == ""
    assert "A=1" in check_port(specs, "A=0")


def test_a_time_scale_is_refused_on_real_hardware(scripted):
    real = scripted({"*IDN?": "Rohde&Schwarz,ESR-7,101234,3.48"})
    with (
        pytest.raises(InstrumentError, match="not simulated, but the bench has a time_scale"),
        rig_with(receiver=real.spec("rs-esr"), time_scale=10),
    ):
        pass


def test_another_package_adds_a_driver(tmp_path, monkeypatch):
    (tmp_path / "lab_relay.py").write_text(
        "from planrunner_hal.driver import Driver, Option\n"
        "DRIVER = Driver(roles={'switch': 'lab_relay:Relay'}, needs_resource=False,\n"
        "                options={'delay': Option(float, 0.5)})\n"
        "class Relay:\n"
        "    def __init__(self, request): self.options = request.options\n",
        encoding="utf-8",
    )
    metadata = tmp_path / "lab_relay-1.0.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Name: lab-relay\nVersion: 1.0\n", encoding="utf-8")
    (metadata / "entry_points.txt").write_text(
        "[planrunner.drivers]\nlab-relay = lab_relay:DRIVER\nbroken = lab_relay:MISSING\n",
        encoding="utf-8",
    )
    monkeypatch.syspath_prepend(tmp_path)
    with rig_with(switch=spec("lab-relay", None)) as rig:
        assert rig.switch.options == {"delay": 0.5}
    assert "lab-relay" in check_specs({"switch": spec("lab-rely", None)})[0].choices
    assert "is broken" in check_specs({"switch": spec("broken", None)})[0].message


def test_a_bench_of_mocks_needs_them_given():
    with pytest.raises(ValueError, match="mock rig"), open_rig({"receiver": MOCK}):
        pass
