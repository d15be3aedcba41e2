"""Measuring by hand, as a run of one step that follows the page's orders."""

import dataclasses
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from msgspec.structs import asdict, replace

from planrunner.console import orders
from planrunner.console.brake import Brake
from planrunner.console.view import View
from planrunner.engine.steps import Context, Step
from planrunner.evaluation.by_hand import kept_rows
from planrunner.measure.records import ManualReading
from planrunner.measure.setup.model import Setup
from planrunner.measure.stages.panel import Dial, Panel, Place, check_dial, check_place, first_dial
from planrunner.problems import InputError, Problem
from planrunner.report import wording
from planrunner.units import UnitError, format_frequency, parse_quantity
from planrunner_hal.errors import AbortedError, InstrumentError

_DWELL = 1.0  # seconds, of a reading that is kept
_BREATH = 0.02  # real seconds in which an order can come, between two measurements
_SLOW = {orders.Maximise: "Maximising", orders.Keep: "Reading", orders.Finish: "Finishing"}


class ByHand:
    def __init__(self, setup: Setup, brake: Brake, view: View) -> None:
        self.kept = 0
        self._setup, self._brake, self._view = setup, brake, view
        self._state = dataclasses.replace(setup.state, warm_up=0.0)
        self._dial = first_dial(setup, setup.rounded((setup.span.start * setup.span.stop) ** 0.5))
        self._orders: SimpleQueue[orders.HandOrder] = SimpleQueue()
        self._busy = "Setting up"
        self._complaint = ""

    @property
    def step(self) -> Step:
        test = self._setup.job.test.id
        return Step(
            id=f"{test}/{self._setup.key}/manual",
            test=test,
            stage="manual",
            title="Measuring by hand",
            action=self._serve,
            state=self._state,
        )

    def order(self, order: orders.HandOrder) -> None:
        """One that had to wait long might move an axis when nobody expects it, so it is refused."""
        if self._busy or self._brake.cause:
            raise InputError(Problem("the bench is busy", "Wait, or press Stop."))
        if isinstance(order, orders.Tune):
            self._tuned(order)
        elif isinstance(order, orders.Move):
            check_place(self._setup, Place(**asdict(order)))
        self._busy, self._complaint = _SLOW.get(type(order), ""), ""
        self._orders.put(order)

    def state(self) -> dict[str, Any]:
        setup, dial = self._setup, self._dial
        receiver = setup.job.abilities.receiver
        return {
            **asdict(dial),
            "frequency": format_frequency(dial.frequency),
            "span": format_frequency(dial.span) if dial.span else "",
            "detectors": [each for each in wording.DETECTORS if each in receiver.detectors],
            "attenuations": receiver.attenuations,
            "has_preamplifier": receiver.has_preamplifier,
            "has_turntable": bool(setup.azimuths),
            "has_mast": bool(setup.heights),
            "busy": "Stopping" if self._brake.cause else self._busy,
            "complaint": self._complaint,
        }

    def _serve(self, context: Context) -> None:
        context.set_up(self._state)
        panel = Panel(context, self._setup, self._dial)
        self._busy = ""
        # When the program is ended, the readings that were kept still make a whole folder.
        with suppress(KeyboardInterrupt):
            while self._one_round(context, panel):
                self._dial = panel.dial
        self._make_safe(context)

    def _one_round(self, context: Context, panel: Panel) -> bool:
        """Returns whether to go on. Stop only halts here, since the operator is still at work."""
        try:
            for measure in (panel.place, panel.sweep, panel.read):
                while order := self._next_order():
                    if isinstance(order, orders.Finish):
                        return False
                    self._follow(order, context, panel)
                self._view.span_by_hand = panel.span
                self._view.listen(measure())
        except InputError as error:
            self._complaint, self._busy = str(error), ""
        except (AbortedError, InstrumentError):
            if not self._brake.cause:
                raise
            self._busy = "Stopping"
            self._brake.release()
            self._make_safe(context)
            self._orders, self._busy = SimpleQueue(), ""
        return True

    def _next_order(self) -> orders.HandOrder | None:
        try:
            return self._orders.get(timeout=_BREATH)
        except Empty:
            return None
        finally:
            self._brake.check()

    def _follow(self, order: orders.HandOrder, context: Context, panel: Panel) -> None:
        spectrum = self._view.turn_to(self._setup)
        match order:
            case orders.Tune():
                dial = self._tuned(order)
                if dial.detector != panel.dial.detector:
                    spectrum.clear()
                panel.tune(dial)
            case orders.Move():
                panel.move(Place(**asdict(order)))
            case orders.Reference():
                spectrum.keep_reference(order.on)
            case orders.Clear():
                spectrum.clear()
            case orders.Maximise():
                panel.maximise()
                self._busy = ""
            case orders.Keep():
                kept = panel.take(_DWELL, order.note.strip())
                context.item(f"reading-{self.kept + 1}", ManualReading, lambda: kept)
                self._view.add_finals(self._setup, kept_rows(self._setup, kept))
                self.kept, self._busy = self.kept + 1, ""
        self._dial = panel.dial

    def _tuned(self, order: orders.Tune) -> Dial:
        changes = {name: value for name, value in asdict(order).items() if value is not None}
        for name in changes.keys() & {"frequency", "span"}:
            whole_range = name == "span" and not changes[name].strip()
            changes[name] = None if whole_range else _hertz(changes[name])
        dial = replace(self._dial, **changes)
        check_dial(self._setup, dial)
        return dial

    def _make_safe(self, context: Context) -> None:
        if failures := context.rig.make_safe():
            raise failures[0]


def _hertz(text: str) -> float:
    """A bare number is in megahertz, as the page says."""
    try:
        hertz = parse_quantity(text if text.strip()[-1:].isalpha() else f"{text} MHz", "frequency")
    except UnitError as error:
        raise InputError(Problem(str(error), error.mend)) from None
    if hertz <= 0:
        raise InputError(Problem(f"{text} is not above zero", "Type one such as 125 MHz."))
    return hertz
