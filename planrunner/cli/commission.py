"""`planrunner check-bench --commission`: the guided first use of a bench, and its record."""

import json
import re
from collections.abc import Sequence
from dataclasses import asdict
from itertools import count
from pathlib import Path
from typing import Any

import yaml

from planrunner.cli.exits import Exit
from planrunner.cli.output import say
from planrunner.documents.bench import Bench
from planrunner.engine.signals import Signals
from planrunner.problems import InputError, Position, Problem
from planrunner.text import printable
from planrunner.version import __version__
from planrunner.writing import unwritable
from planrunner_hal.checkup import Need
from planrunner_hal.commissioning.guide import Check
from planrunner_hal.commissioning.procedure import Commissioning
from planrunner_hal.commissioning.recording import Recording
from planrunner_hal.errors import AbortedError, InstrumentError
from planrunner_hal.visa.traffic import TrafficLog

_STATUS = {"ok": "ok", "fault": "FAULT", "unchecked": "unchecked"}


def commission(
    bench: Bench,
    needs: Sequence[Need] | None,
    out: Path | None,
    log: Path | None,
    as_json: bool,
    signals: Signals,
) -> Exit:
    recording = Recording(bench.specs, (each.serial for each in bench.instruments.values()))
    if not recording.roles:
        fix = "Give the bench its instruments' drivers and addresses."
        raise InputError(
            Problem("there is no instrument to check", fix, bench.source.at("instruments"))
        )
    out = _reserved(out)
    traffic = TrafficLog(log, recording.listen)
    work = Commissioning(bench.specs, recording, lambda check: _show(check, err=as_json))
    code, stopped = Exit.PASS, ""
    try:
        with signals.interruptible():
            work.run(
                traffic,
                ports=list(dict.fromkeys(path.switch for path in bench.paths if path.switch)),
                needs=needs,
                visa_library=bench.visa_library,
                time_scale=bench.time_scale,
            )
    except (AbortedError, InstrumentError) as error:
        code, stopped = Exit.FAULT, str(error)
    except KeyboardInterrupt:
        code, stopped = Exit.INTERRUPTED, signals.received or "Ctrl-C"
    if code is Exit.PASS and any(check.status == "fault" for check in work.checks):
        code = Exit.FAULT
    summary = {
        "ok": code is Exit.PASS,
        "stopped": recording.anonymous(stopped),
        "checks": [
            asdict(each) | {"detail": recording.anonymous(each.detail)} for each in work.checks
        ],
        "warnings": list(map(recording.anonymous, traffic.warnings)),
        "values": work.values,
    }
    if as_json:
        say(json.dumps(summary | {"file": str(out)}))
    else:
        _conclude(work, traffic.warnings, stopped)
    heading = {"format": 1, "software": __version__, "instruments": recording.instruments()}
    _write(out, heading | summary | {"calls": recording.anonymous_calls()})
    say(printable(f"Wrote {out}. It contains no address or serial number."), err=as_json)
    return code


def _reserved(out: Path | None) -> Path:
    """Made now, so that a quarter of an hour isn't spent on a file that can't be written."""
    usual = (Path(f"commissioning-{number}.json") for number in count(1))
    out = out or next(each for each in usual if not each.exists())
    try:
        out.touch(exist_ok=False)
    except FileExistsError:
        raise InputError(
            Problem("this file exists already", "Give --out another name.", Position(str(out)))
        ) from None
    except OSError as error:
        raise unwritable(out, error) from None
    return out


def _write(out: Path, record: dict[str, Any]) -> None:
    """A line for each message, so that the lab can read what it sends."""
    text = json.dumps(record, indent=1)
    text = re.sub(r"\[\n[^\[\]{}]*\]", lambda found: re.sub(r"\n *", "", found[0]), text)
    try:
        out.write_text(text + "\n", encoding="ascii")
    except OSError as error:
        raise unwritable(out, error) from None


def _show(check: Check, *, err: bool) -> None:
    line = f"{check.role:<10} {check.name:<13} {_STATUS[check.status]:<10} {check.detail}"
    say(printable(line), err=err)


def _conclude(work: Commissioning, warnings: Sequence[str], stopped: str) -> None:
    def named(status: str) -> str:
        return ", ".join(
            f"{each.role} {each.name}" for each in work.checks if each.status == status
        )

    lines = [f"warning: {each}" for each in warnings]
    if work.values:
        keys = yaml.safe_dump(
            {"instruments": work.values}, sort_keys=False, default_flow_style=None
        )
        lines += [
            "",
            "These values match what was observed. Copy them into the bench file:",
            *keys.splitlines(),
        ]
    lines.append("")
    if stopped:
        lines.append(f"Stopped before the end: {stopped}")
    if unchecked := named("unchecked"):
        lines.append(f"Not checked: {unchecked}.")
    if faults := named("fault"):
        lines.append(f"Not ready: {faults}.")
    elif not stopped:
        lines.append("No fault was found.")
    for line in lines:
        say(printable(line))
