"""A person in place of motors, with a mock receiver that sees what they did."""

from itertools import count

import pytest

from planrunner_hal.errors import AbortedError
from planrunner_hal.hands import Level, Scan
from planrunner_hal.registry import open_rig
from planrunner_hal.specs import InstrumentSpec
from planrunner_hal.terms import Arrangement, EutState, Polarisation, Site, Span
from tests.mock.bench import giving, read, rig_of

MANUAL = InstrumentSpec(driver="manual")
SPECS = dict.fromkeys(("turntable", "mast", "eut", "operator"), MANUAL)


@pytest.fixture
def rig(typed):
    with open_rig(SPECS, mocks=rig_of(giving(60.0, azimuth=90.0, beamwidth=30.0))) as rig:
        yield rig


@pytest.fixture
def asked(capsys):
    """The first line of each prompt since the last call."""

    def since():
        shown = capsys.readouterr()
        assert not shown.out
        return [line[4:].strip() for line in shown.err.splitlines() if line.startswith(">>> ")]

    return since


def test_the_mock_receiver_sees_what_the_operator_did(rig):
    away = read(rig)
    rig.turntable.start(90)
    facing = read(rig)
    rig.mast.polarise(Polarisation.VERTICAL)
    crossed = read(rig)
    assert facing == pytest.approx(60, abs=1)
    assert away == pytest.approx(40, abs=3)
    assert crossed == pytest.approx(40, abs=3)
    assert rig.simulated


def test_it_prompts_only_for_a_change(rig, asked):
    assert rig.mast.polarisation() is None
    for _ in range(2):
        rig.turntable.start(45)
        rig.mast.start(1.5)
        rig.mast.polarise(Polarisation.HORIZONTAL)
        rig.operator.arrange(Arrangement(site=Site.FAR, distance=3, path="path"), "")
        assert rig.make_safe() == []
    assert asked() == [
        "Turn the EUT to 45°.",
        "Set the centre of the antenna 1.50 m above the ground.",
        "Turn the antenna to horizontal polarisation.",
    ]


def test_a_fixed_tripod_is_set_once_and_never_assumed(typed, asked):
    specs = {"mast": InstrumentSpec(driver="manual", travel=Span(1.2, 1.2))}
    with open_rig(specs, mocks=rig_of()) as rig:
        assert rig.mast.position() == 1.2
        rig.mast.start(1.2)
    assert asked() == ["Set the centre of the antenna 1.20 m above the ground."]


def test_the_eut_is_asked_for_only_what_differs(rig, asked):
    for state in (
        EutState(on=False),
        EutState(on=False),
        EutState(mode="idle"),
        EutState(mode="idle"),
        EutState(mode="idle", voltage=253),
        EutState(on=False),
        EutState(mode="idle"),
        EutState(mode="traffic"),
    ):
        rig.eut.apply(state)
    assert asked() == [
        "Switch the EUT off.",
        "Switch the EUT on. Put the EUT in mode 'idle'.",
        "Set the EUT's supply to 253 V.",
        "Switch the EUT off.",
        "Give the EUT its usual supply. Switch the EUT on. Put the EUT in mode 'idle'.",
        "Put the EUT in mode 'traffic'.",
    ]


@pytest.mark.parametrize(
    ("line", "raised"),
    [
        (" Abort ", AbortedError),
        (EOFError(), AbortedError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_after_an_unanswered_prompt_the_position_is_unknown(rig, typed, asked, line, raised):
    rig.turntable.start(0)
    typed.append(line)
    with pytest.raises(raised):
        rig.turntable.start(90)
    rig.turntable.start(0)
    assert len(asked()) == 3


def test_a_choice_is_asked_again_until_it_is_clear(rig, typed, capsys):
    typed += ["", "k", "maybe", "KEEP", "", "21 °C"]
    assert rig.operator.ask("And now?", choices=("keep", "keep all", "drop")) == "keep"
    keys = "And now?\n    Type keep or keep all or drop, and press Enter."
    assert capsys.readouterr().err.count(keys) == 4
    assert rig.operator.ask("Go on?", choices=("yes", "no"), default="no") == "no"
    assert rig.operator.ask("Temperature?") == "21 °C"


def test_a_plan_cannot_drive_the_terminal(rig, asked):
    rig.operator.ask("[red]Режим\x1b[2J\x07 {0}")
    assert asked() == ["[red]Режим [2J  {0}"]


def test_a_scan_by_hand_keeps_reading_and_asks_where_it_ended(rig, typed, capsys):
    levels = (Level(each, f"{each} dB") for each in count())
    rig.turntable.twin = None  # as on a real bench, where only the person knows the angle
    typed.extend(["over there", "999", "212,5"])
    rig.turntable.guide([Scan(rig.turntable, Span(0, 360), 30, "peak")], lambda: next(levels))
    assert rig.turntable.position() == 212.5
    shown = capsys.readouterr().err
    assert "0 dB" in shown
    assert shown.count("That was not understood") == 2
