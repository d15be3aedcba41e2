"""What keeps a figure from being trusted, and how figures are judged and drawn."""

from collections.abc import Iterable, Sequence
from typing import Literal

from planrunner.methods.upkeep.carrier import CarrierSweep, Stage
from planrunner.results.model import Chart, Deviation, OpenPoint, Series, SeriesKind, Verdict
from planrunner.units import format_count

Flag = Literal[
    "overload",
    "drift",
    "compression",
    "noise",
    "unchecked",
    "no-reference",
    "hurried",
    "not-inserted",
]

CLEARANCE = 20.0  # dB over the noise, which then adds 0.04 dB

_FLAGS: dict[Flag, tuple[str, str]] = {
    "overload": (
        "The receiver was overloaded",
        "Lower `max_power` or the source's level, or raise `receiver.attenuation`.",
    ),
    "drift": (
        "The generator, the receiver or a cable drifted during the test",
        "Let the instruments warm up, tighten the connectors, and run the test again.",
    ),
    "compression": (
        "The reading didn't follow a 10 dB step of the generator, so something is compressing",
        "Lower `max_power` to 10 dB under the highest power that was used.",
    ),
    "noise": (
        "The signal is too near the noise or an ambient",
        "Check the connections. Then use a stronger signal, or narrow `receiver.bandwidth`.",
    ),
    "hurried": (
        "The antenna was moved too quickly",
        "Run the test again, and take at least the time that the prompt asks for.",
    ),
    "not-inserted": (
        "The element reads the same as the adapter, though the bench's table says otherwise",
        "Check that it took the adapter's place. If it has no loss, give it `value: 0 dB`.",
    ),
    "unchecked": ("The closing check of drift was not made", "Finish the run."),
    "no-reference": (
        "There is nothing to compare with",
        "Restore the log from a good copy, or name a new log to make a new baseline.",
    ),
}


def verdict_of(deviation: float | None, tolerance: float | None, flags: Sequence[Flag]) -> Verdict:
    if flags:
        return Verdict.INCONCLUSIVE
    if deviation is None or tolerance is None:
        return Verdict.PASS
    return Verdict.PASS if abs(deviation) <= tolerance else Verdict.FAIL


def open_points(flagged: Iterable[tuple[Deviation, Sequence[Flag]]]) -> list[OpenPoint]:
    """One for each flag and path, over all the frequencies that have it."""
    found: dict[tuple[Flag, str], set[float]] = {}
    for row, flags in flagged:
        for flag in flags:
            found.setdefault((flag, row.path), set()).add(row.frequency_hz)
    return [
        OpenPoint(
            code=flag,
            reason=f"{_FLAGS[flag][0]}, at {format_count(len(at), 'point')} of the path '{path}'.",
            advice=_FLAGS[flag][1],
            frequency_hz=min(at),
            to_frequency_hz=max(at) if len(at) > 1 else None,
        )
        for (flag, path), at in found.items()
    ]


def by_stage(sweeps: Iterable[CarrierSweep], part: str) -> dict[Stage, CarrierSweep]:
    return {each.stage: each for each in sweeps if each.part == part}


def reference(
    sweeps: dict[Stage, CarrierSweep], index: int, most_drift: float
) -> tuple[float, list[Flag]]:
    """The mean of the readings before and after, and what is wrong with them."""
    before = sweeps["before"]
    after = sweeps.get("after", before)
    first, last = before.levels[index], after.levels[index]
    noisy = min(first - before.noise[index], last - after.noise[index]) < CLEARANCE
    found: dict[Flag, bool] = {
        "overload": before.overloaded or after.overloaded,
        "noise": noisy,
        "drift": not noisy and abs(first - last) > most_drift,
        "unchecked": after is before,
    }
    return (first + last) / 2, [flag for flag, holds in found.items() if holds]


def largest_drift(sweeps: Iterable[dict[Stage, CarrierSweep]]) -> str:
    drifts = [
        abs(first - last)
        for each in sweeps
        if "after" in each
        for first, last in zip(each["before"].levels, each["after"].levels, strict=True)
    ]
    return f"{max(drifts):.2f} dB at most" if drifts else "Not checked"


def series(
    kind: SeriesKind, label: str, rows: Sequence[Deviation], field: str = "deviation_db"
) -> Series:
    """One field of some figures, against megahertz."""
    x = tuple(row.frequency_hz / 1e6 for row in rows)
    # Finer figures mean nothing, and would make a flat line fill its chart.
    y = tuple(None if (each := getattr(row, field)) is None else round(each, 2) for row in rows)
    return Series(kind=kind, label=label, x=x, y=y)


def band(lines: Sequence[Series], tolerance: float | None) -> tuple[Series, ...]:
    """Some lines, with the tolerance on both sides of zero."""
    if tolerance is None:
        return tuple(lines)
    low, high = min(min(each.x) for each in lines), max(max(each.x) for each in lines)
    x, y = (low, high, high, low, high), (tolerance, tolerance, None, -tolerance, -tolerance)
    return (*lines, Series(kind="limit", label=f"Tolerance, ±{tolerance:g} dB", x=x, y=y))


def chart(title: str, y_label: str, lines: Sequence[Series]) -> Chart:
    return Chart(
        title=title, x_label="Frequency (MHz)", y_label=y_label, series=tuple(lines), log_x=True
    )
