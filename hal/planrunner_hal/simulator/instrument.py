"""What all SCPI instruments share: a table of settings, the error queue and IEEE 488.2."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, TypeVar

from planrunner_hal.mock.rig import MockRig
from planrunner_hal.simulator.faults import Faults
from planrunner_hal.simulator.scpi import Number, Parameter, ScpiError, header_pattern, units
from planrunner_hal.simulator.server import Device
from planrunner_hal.simulator.timeline import Event, Timeline

Method = TypeVar("Method", bound=Callable[..., Any])
Handler = Callable[[str, list[int]], str | bytes | None]  # given parameters and header suffixes

# Bits of the event status register, and of the status byte
OPERATION_COMPLETE, EXECUTION_ERROR, COMMAND_ERROR = 1, 16, 32
ERROR_QUEUED, EVENT_SUMMARY = 4, 32


@dataclass(frozen=True)
class Setting:
    """A value that a header sets and its query reads. A `#` in the header makes several."""

    header: str
    parameter: Parameter
    preset: Any
    ends: str | None = None  # the automatic coupling that setting it switches off


def command(header: str, parameter: Parameter | None = None) -> Callable[[Method], Method]:
    """Make a method answer a header. It is given the parsed parameter, then any suffixes."""

    def mark(method: Method) -> Method:
        method.__dict__["command"] = (header, parameter)
        return method

    return mark


class ScpiInstrument(Device):
    identity: ClassVar[str]
    settings: ClassVar[Mapping[str, Setting]] = {}

    def __init__(self, timeline: Timeline, faults: Faults, rig: MockRig) -> None:
        super().__init__(timeline, faults)
        self.rig = rig
        self.operation: Event | None = None  # the sweep in progress
        self.errors: deque[str] = deque(maxlen=32)
        self._values: dict[tuple[str, int], Any] = {}
        self._events = self._event_mask = 0
        self._completion_wanted = False
        self._handlers = [(header_pattern(header), each) for header, each in self._commands()]

    def __getitem__(self, key: str | tuple[str, int]) -> Any:
        name, index = (key, 1) if isinstance(key, str) else key
        return self._values.get((name, index), self.settings[name].preset)

    def indices(self, name: str) -> set[int]:
        """The first of a numbered setting, and any others that have been set."""
        return {1, *(index for each, index in self._values if each == name)}

    def store(self, name: str, value: Any, index: int = 1) -> None:
        """Take a setting. Models override this to round, couple or refuse."""
        self.put(name, value, index)
        if coupling := self.settings[name].ends:
            self.put(coupling, False, index)

    def put(self, name: str, value: Any, index: int = 1) -> None:
        """Change a setting from within, with no side effect."""
        self._values[name, index] = value

    def respond(self, line: str) -> bytes | None:
        replies = []
        for header, parameters in units(line):
            try:
                reply = self.execute(header, parameters)
            except ScpiError as error:
                self.refuse(header, error)
            else:
                if reply is not None:
                    replies.append(reply.encode() if isinstance(reply, str) else reply)
        return b";".join(replies) if replies else None

    def execute(self, header: str, parameters: str) -> str | bytes | None:
        for pattern, handler in self._handlers:
            if found := pattern.fullmatch(header):
                suffixes = [int(digits or 1) for digits in found.groups()]
                if 0 in suffixes:
                    raise ScpiError(-114)
                return handler(parameters, suffixes)
        raise ScpiError(-113)

    def refuse(self, header: str, error: ScpiError) -> None:
        """Queue an error. A refused query gets no reply."""
        culprit = header.encode("ascii", "replace").decode().replace('"', "")[:60]
        self.errors.append(f'{error.code},"{error};{culprit}"')
        self._events |= COMMAND_ERROR if error.code > -200 else EXECUTION_ERROR

    def _commands(self) -> Iterator[tuple[str, Handler]]:
        """A subclass's commands come first, and a method that overrides one keeps its header."""
        for ancestor in type(self).__mro__:
            for name, member in vars(ancestor).items():
                if marked := getattr(member, "command", None):
                    yield marked[0], partial(_call, getattr(self, name), marked[1])
        for name, setting in self.settings.items():
            yield setting.header, partial(_call, partial(self.store, name), setting.parameter)
            yield setting.header + "?", partial(_call, partial(self.recall, name), None)

    def recall(self, name: str, index: int = 1) -> str:
        return self.settings[name].parameter.show(self[name, index])

    @command("*IDN?")
    def identify(self) -> str:
        return self.identity

    @command("*RST")
    def reset(self) -> None:
        self.end_operation()
        self._values.clear()

    @command("*TST?")
    def self_test(self) -> str:
        return "0"

    @command("*CLS")
    def clear_status(self) -> None:
        self.errors.clear()
        self._events, self._completion_wanted = 0, False

    @command("*WAI")
    def wait(self) -> None:
        self.timeline.wait_while(lambda: self.operation is not None)

    @command("*OPC?")
    def wait_and_say(self) -> str:
        self.wait()
        return "1"

    @command("*OPC")
    def flag_completion(self) -> None:
        self._completion_wanted = True
        if self.operation is None:
            self.end_operation()

    def end_operation(self) -> None:
        self.timeline.cancel(self.operation)
        self.operation = None
        if self._completion_wanted:
            self._events |= OPERATION_COMPLETE
            self._completion_wanted = False

    @command("*ESR?")
    def read_events(self) -> str:
        events, self._events = self._events, 0
        return str(events)

    @command("*ESE", Number(0, 255))
    def enable_events(self, mask: float) -> None:
        self._event_mask = int(mask)

    @command("*ESE?")
    def enabled_events(self) -> str:
        return str(self._event_mask)

    @command("*SRE", Number(0, 255))
    def enable_service_requests(self, mask: float) -> None:
        """A raw socket has no line to carry them."""

    @command("*STB?")
    def status_byte(self) -> str:
        summary = EVENT_SUMMARY if self._events & self._event_mask else 0
        return str(summary | (ERROR_QUEUED if self.errors else 0))

    @command(":SYSTem:ERRor[:NEXT]?")
    def next_error(self) -> str:
        return self.errors.popleft() if self.errors else '0,"No error"'


def _call(
    method: Callable[..., str | bytes | None],
    parameter: Parameter | None,
    text: str,
    suffixes: list[int],
) -> str | bytes | None:
    if parameter is None and text:
        raise ScpiError(-108)
    if parameter is None:
        return method(*suffixes)
    if not text:
        raise ScpiError(-109)
    return method(parameter.parse(text), *suffixes)
