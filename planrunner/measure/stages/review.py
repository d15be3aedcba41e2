"""The operator's review of a suspect list. Each answer is journalled."""

import re
from collections.abc import Iterator
from dataclasses import replace

from msgspec import structs

from planrunner.documents.plan import MarkedAmbient
from planrunner.engine.steps import Context
from planrunner.measure.control.live import Listed
from planrunner.measure.setup.limits import level_and_limit, plotted_unit
from planrunner.measure.setup.settled import settled, with_marks
from planrunner.measure.stages.draft import Draft
from planrunner.measure.stages.selection import SETTLED
from planrunner.units import (
    UnitError,
    format_frequency,
    format_measured,
    format_span,
    format_unit,
    parse_quantity,
)

_QUESTION = (
    "To change the suspect list, type 'add 125 MHz', 'drop 125 MHz REASON' or "
    "'ambient 125 MHz NAME: REASON'. To measure it as it is, answer 'done'."
)
_ANSWER = re.compile(r"(add|drop|ambient)\s+(.+?hz|.*)\s*(.*)", re.IGNORECASE | re.DOTALL)


class _RefusedError(Exception):
    """Why an answer changes nothing."""


def review(draft: Draft, context: Context) -> None:
    complaint = ""
    while True:
        context.publish(Listed(draft.setup, tuple(draft.decisions), True, complaint))
        about = "".join(f"{line}\n    " for line in (*_table(draft), complaint) if line)
        answer = context.ask(_QUESTION, default="done", about=about).strip()
        if answer.lower() in ("", "done"):
            return
        try:
            _follow(draft, answer)
        except (_RefusedError, UnitError) as error:
            complaint = f"Nothing was changed: {error}."
        else:
            complaint = ""


def _follow(draft: Draft, answer: str) -> None:
    if not (parts := _ANSWER.fullmatch(answer)):
        raise _RefusedError("an answer starts with add, drop or ambient, and then a frequency")
    verb, frequency, words = parts[1].lower(), parse_quantity(parts[2], "frequency"), parts[3]
    if frequency not in draft.setup.span:
        raise _RefusedError(f"this list is for {format_span(draft.setup.span)}")
    if verb == "add":
        draft.keep(frequency, "added by the operator")
    elif (index := draft.find(frequency)) is None:
        raise _RefusedError(f"there is no suspect at {format_frequency(frequency)}")
    elif verb == "drop":
        # Scripts answer without a reason, and to refuse that would shift their later answers.
        reason = f"dropped by the operator: {words or 'no reason given'}"
        draft.decisions[index] = structs.replace(
            draft.decisions[index], kept=False, reason=reason, dropped_by="operator"
        )
    else:
        _mark(draft, index, words)


def _mark(draft: Draft, index: int, words: str) -> None:
    """As with a plan's mark, a signal that was not there with the EUT off is still measured."""
    name, _, reason = (each.strip() for each in words.partition(":"))
    if not (name and reason):
        raise _RefusedError("an ambient needs a name, a colon and a reason")
    decision = draft.decisions[index]
    draft.marked.append(MarkedAmbient(name=name, frequency=decision.peak.frequency, reason=reason))
    marked = replace(draft.setup, job=with_marks(draft.setup.job, draft.marked))
    if decision.peak.signal_type == "masked" and settled(marked, decision.peak.span):
        decision = structs.replace(decision, kept=False, reason=SETTLED, dropped_by="level")
    else:
        reason = f"marked as '{name}', but still measured, since it may be the EUT's"
        decision = structs.replace(decision, reason=reason)
    draft.decisions[index] = decision


def _table(draft: Draft) -> Iterator[str]:
    peaks = sorted((e.peak for e in draft.decisions if e.kept), key=lambda each: each.frequency)
    yield f"Suspects, with peak levels in {format_unit(plotted_unit(draft.setup))}:"
    yield f"{'Frequency':>14}  {'Level':>6}  {'Limit':>6}  {'Margin':>6}" if peaks else "none"
    for peak in peaks:
        level, limit = level_and_limit(draft.setup, peak)
        against = " " * 14 if limit is None else f"{limit:6.1f}  {limit - level:+6.1f}"
        side = peak.position.polarisation if draft.setup.heights else ""
        ambient = "seen with the EUT off" if peak.signal_type == "masked" else ""
        line = f"{format_measured(peak.frequency):>14}  {level:6.1f}  {against}  {side}  {ambient}"
        yield line.rstrip()
