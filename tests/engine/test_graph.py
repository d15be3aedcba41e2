from itertools import groupby

import pytest

from planrunner.engine.changes import Changes
from planrunner.engine.graph import build_graph, running_order
from planrunner_hal.terms import Polarisation, Site, Substitute
from tests.engine.fakes import state, step


def two_antennas(*, switched):
    """Written mode by mode, which would change the antenna at every step."""
    steps = []
    for mode in (None, "idle", "traffic"):
        for path in ("bilog", "horn"):
            wanted = state(on=bool(mode), mode=mode, path=path, port=path if switched else None)
            ambient = (f"{path}/None",) if mode else ()
            steps.append(step(f"{path}/{mode}", state=wanted, inputs=ambient))
    return steps


def stretches(order, key):
    return len(list(groupby(key(each.state) for each in order)))


def test_an_antenna_changed_by_hand_is_changed_once():
    order = running_order(build_graph(two_antennas(switched=False)))
    assert stretches(order, lambda state: state.arrangement) == 2


def test_with_a_switch_each_mode_is_set_once():
    steps = sorted(two_antennas(switched=True), key=lambda each: each.id)
    assert stretches(running_order(build_graph(steps)), lambda state: state.eut) == 3


def test_every_edge_is_kept_and_ties_go_to_the_step_written_first():
    steps = [step("c", after=("b",)), step("a"), step("b", inputs=("a",)), step("d")]
    graph = build_graph(steps)
    assert [each.id for each in running_order(graph)] == ["a", "b", "c", "d"]
    assert graph.edges() == [("a", "b", True), ("b", "c", False)]


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ([step("a"), step("a")], "two steps"),
        ([step("a", inputs=("b",))], "doesn't exist"),
        ([step("a", after=("b",)), step("b", after=("a",))], "each other"),
    ],
)
def test_a_broken_graph_is_refused(steps, message):
    with pytest.raises(ValueError, match=message):
        build_graph(steps)


DIPOLE = Substitute(height=1.0, polarisation=Polarisation.VERTICAL, offset=(0, -0.1, 0))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"path": "horn"}, "Connect the path 'horn' to the receiver."),
        ({"path": "horn", "port": "2"}, ""),
        ({"path": "loop-y", "port": "2", "loop_axis": "y"}, ""),
        ({"port": "1", "loop_axis": "y"}, "Select the loop of the y axis."),
        ({"distance": 10}, "Place the antenna 10 m from the EUT."),
        ({"bearing": 120}, "Place the antenna 3 m from the EUT, at a bearing of 120°."),
        ({"site": Site.LOOP_SYSTEM}, "Set up in the loop antenna system."),
        ({"layout": "coiled"}, "Lay the EUT's cables as in 'coiled'."),
        ({"on_side": True}, "Lay the EUT on its side."),
        ({"loop_angle": 90}, "Turn the loop to 90°."),
        ({"loop_axis": "y"}, "Select the loop of the y axis."),
        (
            {"substitute": DIPOLE},
            "Put the transmitting antenna in the EUT's place, vertical, 1 m high, "
            "shifted -100 mm sideways.",
        ),
        (
            {"distance": 10, "path": "horn", "words": "Go to the gate."},
            "Go to the gate. Connect the path 'horn' to the receiver.",
        ),
        ({"mode": "idle"}, None),
    ],
)
def test_an_instruction_names_what_changed(change, words):
    changes = Changes(only_path="bilog")
    assert changes.to(state()) == ""
    assert changes.to(state(**change)) == words


def test_on_a_bench_of_several_paths_the_first_must_be_connected_too():
    assert Changes(only_path=None).to(state()) == "Connect the path 'bilog' to the receiver."


def test_a_steps_own_words_are_not_repeated_for_a_pad():
    changes = Changes(only_path="bilog")
    changes.to(state(words="Go to the gate.", pad=10))
    assert changes.to(state(words="Go to the gate.")).startswith("Take out the pad")
