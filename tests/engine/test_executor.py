import signal
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

from planrunner.engine import events
from planrunner.engine.executor import Executor
from planrunner.engine.signals import Signals
from planrunner_hal.errors import AbortedError, InstrumentError
from planrunner_hal.terms import EutState
from tests.engine.fakes import Note, begin, execute, spy_rig, state, step

SAFE_STOP = [("turntable.stop",), ("mast.stop",), ("generator.off",), ("receiver.abort",)]


def raising(error):
    def action(_context):
        raise error

    return action


def instructions(calls):
    return [call[2] for call in calls if call[0] == "operator.arrange"]


def test_a_step_reads_only_its_inputs_and_in_the_order_of_the_journal():
    def writing(*values):
        return lambda context: [context.item(str(v), Note, lambda v=v: Note(v)) for v in values]

    seen = []
    steps = [
        step("a", writing(1, 2)),
        step("b", writing(3)),
        step("c", writing(4)),
        step("d", lambda c: seen.extend(c.inputs.all(Note)), inputs=("c", "a"), after=("b",)),
    ]
    assert execute(steps, spy_rig()[0], begin()) is None
    assert [note.value for note in seen] == [1, 2, 4]


def test_numpy_values_and_traces_come_back():
    def measure(context):
        def produce():
            return Note(np.float32(0.5), context.save("../Скан: H", {"file": np.arange(3.0)}))

        assert type(context.item("k", Note, produce).value) is float

    def read(context):
        (note,) = context.inputs.all(Note)
        assert note.trace.path == "traces/0001-h.npz"
        assert context.inputs.load(note.trace)["file"].tolist() == [0, 1, 2]

    steps = [step("a", measure), step("b", read, inputs=("a",))]
    assert execute(steps, spy_rig()[0], begin()) is None


def test_a_record_that_could_not_be_read_back_is_not_journalled():
    journal = begin()
    steps = [step("a", lambda context: context.item("k", Note, lambda: Note(float("nan"))))]
    assert execute(steps, spy_rig()[0], journal).is_bug
    assert not journal.history.items


def test_a_key_used_twice_is_a_bug_and_not_a_stale_reading():
    steps = [step("a", lambda c: [c.item("k", Note, lambda: Note(1)) for _ in range(2)])]
    assert "twice" in execute(steps, spy_rig()[0], begin()).event.cause


def test_a_set_up_is_applied_only_for_an_item_and_only_where_it_changes():
    rig, calls = spy_rig()
    steps = [
        step("idle", lambda _: None, state=state(mode="unused")),
        step("a", state=state(mode="idle", port="1")),
        step("b", state=state(mode="idle", port="1")),
        step("c", state=state(mode="idle", port="2", path="horn")),
    ]
    execute(steps, rig, begin())
    assert calls == [
        ("operator.arrange", state().arrangement, ""),
        ("switch.select", "1"),
        ("eut.apply", EutState(mode="idle")),
        ("operator.arrange", state(path="horn").arrangement, ""),
        ("switch.select", "2"),
    ]


def test_the_eut_warms_up_each_time_it_is_switched_on_but_not_between_modes():
    states = [(False, None), (True, "a"), (True, "b"), (False, None), (True, "a")]
    steps = [
        step(str(n), state=state(on=on, mode=mode, warm_up=90.5))
        for n, (on, mode) in enumerate(states)
    ]
    journal = begin()
    execute(steps, spy_rig()[0], journal)
    assert journal.history.elapsed == 2 * 90.5


def test_the_axes_stop_before_a_person_is_sent_in():
    rig, calls = spy_rig()

    def leave_turning(context):
        context.item("k", Note, lambda: Note(1))
        calls.clear()
        rig.turntable.is_moving = rig.mast.is_moving = True

    steps = [step("a", leave_turning, state=state()), step("b", state=state(path="horn"))]
    execute(steps, rig, begin())
    assert [call[0] for call in calls] == ["turntable.stop", "mast.stop", "operator.arrange"]


def with_pad(context):
    def padded():
        context.set_up(state(pad=10))
        return Note(1)

    context.item("padded", Note, padded)


@pytest.mark.parametrize("more", [[], [step("b", state=state())]])
def test_a_pad_comes_out_again_even_after_the_last_item(more):
    rig, calls = spy_rig()
    execute([step("a", with_pad, state=state()), *more], rig, begin())
    first, second, third = instructions(calls)
    assert (first, "10 dB pad" in second, "Take out the pad" in third) == ("", True, True)


def test_a_resumed_run_asks_for_whatever_the_break_may_have_left_in_place():
    journal = begin()
    steps = [step("a", with_pad, state=state()), step("b", raising(InstrumentError("lost")))]
    assert "pad" in execute(steps, spy_rig()[0], journal).event.cause
    rig, calls = spy_rig()
    execute([steps[0], step("b", state=state())], rig, journal)
    assert instructions(calls) == ["Take out the pad that was added after the antenna."]


def test_resuming_repeats_only_the_item_in_progress_and_sums_the_time():
    produced = []

    def measure(context):
        def produce(number):
            produced.append(number)
            context.rig.clock.sleep(10)
            if produced == [0, 1, 2]:
                raise KeyboardInterrupt
            return Note(number)

        notes = [context.item(str(n), Note, lambda n=n: produce(n)) for n in range(4)]
        assert [note.value for note in notes] == [0, 1, 2, 3]

    journal, steps = begin(), [step("a", measure, state=state(mode="idle"))]
    journal.append(execute(steps, spy_rig()[0], journal).event)
    journal.recover()
    rig, calls = spy_rig()
    assert execute(steps, rig, journal) is None
    assert produced == [0, 1, 2, 2, 3]
    assert journal.history.elapsed == 50
    assert ("eut.apply", EutState(mode="idle")) in calls


@pytest.mark.parametrize(
    ("error", "status", "is_bug"),
    [
        (KeyboardInterrupt(), "interrupted", False),
        (AbortedError(), "aborted", False),
        (InstrumentError("stalled"), "fault", False),
        (OSError(28, "No space left on device"), "fault", False),
        (ZeroDivisionError(), "fault", True),
        (SystemExit(0), "fault", True),
    ],
)
def test_whatever_goes_wrong_the_rig_is_made_safe(error, status, is_bug):
    rig, calls = spy_rig()
    journal = begin()
    stop = execute([step("a", raising(error)), step("b")], rig, journal)
    assert (stop.event.status, stop.is_bug, calls) == (status, is_bug, SAFE_STOP)
    assert not journal.history.finished


def test_a_clock_that_is_lost_with_the_instruments_does_not_lose_the_break():
    def lose(context):
        context.rig.clock.now = lambda: raising(InstrumentError("no reply"))(None)

    assert execute([step("a", lose)], spy_rig()[0], begin()).event.cause == "no reply"


def test_a_failed_part_of_the_stop_is_named_and_the_rest_is_done():
    rig, calls = spy_rig()
    rig.turntable.stop = lambda: raising(InstrumentError("the table is silent"))(None)
    stop = execute([step("a", raising(KeyboardInterrupt()))], rig, begin())
    assert "the table is silent" in stop.event.cause
    assert calls == SAFE_STOP[1:]


@pytest.mark.parametrize(
    "first", [lambda _: signal.raise_signal(signal.SIGTERM), raising(InstrumentError("stalled"))]
)
def test_ctrl_c_does_not_cut_a_stop_short(first):
    rig, calls = spy_rig()
    rig.turntable.stop = lambda: signal.raise_signal(signal.SIGINT)
    usual = signal.getsignal(signal.SIGINT)
    with Signals() as signals:
        executor = Executor(rig, begin(), only_path=None)
        stop = executor.run([step("a", first)], signals.interruptible())
    assert calls == SAFE_STOP[1:]
    assert "Ctrl-C" not in stop.event.cause
    assert signal.getsignal(signal.SIGINT) is usual


def test_a_signal_that_was_held_back_stops_the_run_before_its_first_step():
    journal = begin()
    with Signals() as signals:
        signal.raise_signal(signal.SIGINT)
        executor = Executor(spy_rig()[0], journal, only_path=None)
        stop = executor.run([step("a")], signals.interruptible())
    assert (stop.event.cause, journal.history.items) == ("Ctrl-C", {})


def test_an_interrupt_that_a_library_swallowed_does_not_disarm_the_next(monkeypatch):
    def swallow(_context):
        with suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        monkeypatch.setattr("planrunner.engine.signals._UNWINDING", -1.0)
        signal.raise_signal(signal.SIGINT)

    with Signals() as signals:
        executor = Executor(spy_rig()[0], begin(), only_path=None)
        stop = executor.run([step("a", swallow)], signals.interruptible())
    assert stop.event.status == "interrupted"


def test_answers_are_journalled():
    journal = begin()
    execute([step("a", lambda c: c.ask("Humidity?", default="40 %"))], spy_rig()[0], journal)
    assert events.Asked(test="t", question="Humidity?", answer="40 %") in journal.history.events


def test_time_left_counts_down_and_takes_a_steps_correction():
    def turn(context):
        context.rig.clock.sleep(30)
        context.progress("turning", azimuth=90.0)
        context.progress("more to do", time_left=500)

    shown = []
    first = step("a", turn, estimate=100)
    execute([first, replace(step("b"), estimate=20)], spy_rig()[0], begin(), watch=shown.append)
    assert [each.time_left for each in shown] == [120, 90, 520, 20]
    assert (shown[1].azimuth, shown[1].elapsed, shown[3].number, shown[3].total) == (90, 30, 2, 2)
