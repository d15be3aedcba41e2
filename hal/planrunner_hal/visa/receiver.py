"""What all SCPI receivers share: setting the input, running a measurement, checking its levels."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import ClassVar, TypeVar

import numpy as np
from numpy.typing import NDArray

from planrunner_hal.driver import Request
from planrunner_hal.visa import scpi
from planrunner_hal.visa.scpi import Setting
from planrunner_hal.visa.wire import Framing, Wire, WireError

Levels = NDArray[np.float64]
T = TypeVar("T")

# In dBµV. Outside lie the fillers that stand for "no result": 9.91E37, −170, −200, −999.
_LOWEST, _HIGHEST = -150.0, 170.0
_BRIEF = 0.25  # a measurement shorter than this is over before an abort could help
_SOONEST = 0.5  # of the time that its settings imply, before which no measurement can be over
_NOISY = 50  # a trace whose level changes this often, however little, holds noise and never repeats
_EVENT_SUMMARY = 1 << 5
_POLL = 0.02
_COUPLING = "INP:COUP"


class ScpiReceiver:
    family: ClassVar[str]
    identity_pattern: ClassVar[str]
    has_error_queue: ClassVar[bool] = False
    transducer_query: ClassVar[str | None] = None  # names the active one, on models that know it

    def __init__(self, request: Request) -> None:
        self.abilities = request.abilities.receiver
        self._options = request.options
        self._clock = request.clock
        self._link = request.connect(Framing(), scpi.identify)
        self._link.require(self.identity_pattern, self.family)
        self.identity = self._link.identity
        self._names_transducer: bool | None = None
        self._last_trace: Levels = np.empty(0)

    def abort(self) -> None:
        """Always sent, since a killed run may have left a measurement going."""
        self._link.halt(["ABOR"], self._confirm_abort)

    def _confirm_abort(self, wire: Wire) -> None:
        scpi.identify(wire)
        if self.has_error_queue:  # no failure: an error may be from the command that was cut short
            for entry in scpi.queued_errors(wire):
                self._link.warn(f"After an abort, the receiver reported {entry}.")

    def _attempt(self, exchange: Callable[[Wire], T]) -> T:
        if self._names_transducer is None and (header := self.transducer_query):
            reply = self._link.if_known(lambda wire: wire.query(f"{header}?"))
            self._names_transducer = reply is not None
        return self._link.attempt(exchange)

    def _input(self) -> list[Setting]:
        """The input's coupling, and a check that a reset has recalled no transducer."""
        settings = []
        if coupling := self._options.get("coupling"):
            settings.append(scpi.if_known(scpi.word(_COUPLING, coupling.upper())))
        if self._names_transducer and self.transducer_query:
            hint = (
                "That transducer is active after a reset, so levels would be corrected twice. "
                "Switch it off, and also switch off the recall of settings at start-up."
            )
            none = Setting(self.transducer_query, holds=lambda _, reply: not reply.strip("'\" "))
            settings.append(replace(none, only_asked=True, hint=hint))
        return settings

    def _apply(self, wire: Wire, settings: Sequence[Setting], lowest: float) -> dict[str, str]:
        """Set up for a measurement that reaches down to the `lowest` frequency."""
        replies = scpi.apply(wire, settings, errors=self.has_error_queue)
        if lowest < self.abilities.ac_coupled_below and _COUPLING in replies:
            raise self._link.error(
                f"its input is AC-coupled, and so reads low at {lowest / 1e6:g} MHz. Make sure "
                "that no DC can reach the input, and set the receiver's option coupling to dc."
            )
        return replies

    def _edges(
        self, prefix: str, start: float, stop: float, *, alone: bool = False, snap: float = 1.0
    ) -> list[Setting]:
        """A span, sent so that its start is never above its stop, whatever they were before."""
        lead = f"{prefix}:STAR {self.abilities.span.start:.0f}"
        return [
            replace(scpi.frequency(f"{prefix}:STOP", stop, alone=alone, within=snap), lead=lead),
            scpi.frequency(f"{prefix}:STAR", start, alone=alone),
        ]

    def _run(self, wire: Wire, start: str, *, least: float, most: float, polled: bool) -> None:
        """Start a measurement, and return at its end. The times are what its settings imply."""
        with self._lasting(least):
            if polled and most >= _BRIEF:
                self._poll(wire, start, most)
            else:
                clear = "*CLS;" if polled else ""
                wire.expect(f"{clear}{start};*OPC?", "1", "+1", takes=most)

    @contextmanager
    def _lasting(self, least: float) -> Iterator[None]:
        """An instrument that ignored the start is "done" at once, and holds the last result."""
        began = self._clock.now()
        yield
        if (took := self._clock.now() - began) < _SOONEST * least:
            raise WireError(f"it ended a measurement of {least:.3g} s after only {took:.3g} s.")

    def _fresh(self, trace: Levels) -> Levels:
        """A brief measurement is quicker than the link, so its time can't show that it was made."""
        if np.array_equal(trace, self._last_trace) and np.count_nonzero(np.diff(trace)) >= _NOISY:
            raise WireError("it gave the same trace twice, so it has not measured again.")
        self._last_trace = trace
        return trace

    def _poll(self, wire: Wire, start: str, seconds: float) -> None:
        """Ask for the end again and again, so that the instrument still listens for an abort."""
        wire.write(f"*CLS;{start};*OPC")
        deadline = time.monotonic() + 2 * seconds + wire.timeout
        while not int(wire.number("*STB?")) & _EVENT_SUMMARY:
            if time.monotonic() > deadline:
                raise WireError(f"a measurement of {seconds:.3g} s did not end.")
            self._clock.sleep(max(_POLL, min(seconds / 50, 1.0)))


def binary_levels(data: bytes, *counts: int) -> Levels:
    """Little-endian 32-bit floats, as many as one of the `counts`."""
    if len(data) / 4 not in counts:
        raise WireError(f"its trace has {len(data) / 4:g} points, not {counts[0]}.")
    with np.errstate(invalid="ignore"):
        return _plausible(np.frombuffer(data, "<f4").astype(np.float64))


def text_levels(wire: Wire, reply: str, count: int) -> Levels:
    fields = reply.removesuffix(",").split(",")
    levels = np.array([wire.as_number(field) for field in fields])
    if len(levels) != count:
        raise WireError(f"it gave {len(levels)} levels, not {count}.")
    return _plausible(levels)


def _plausible(levels: Levels) -> Levels:
    fillers = levels[~((levels > _LOWEST) & (levels < _HIGHEST))]
    if fillers.size:
        raise WireError(
            f"it gave {fillers[0]:.4g} as a level, which means that there is no result. It may "
            "not offer this detector at this bandwidth."
        )
    return levels
