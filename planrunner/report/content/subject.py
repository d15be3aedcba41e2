"""The chapter on the equipment under test, and the conditions that it was measured in."""

from collections.abc import Callable, Iterator, Sequence

from planrunner.documents.plan import Cable, Eut, Photo
from planrunner.drawing.svg import PAGE_WIDTH
from planrunner.labfiles.files import InputFile
from planrunner.report import wording
from planrunner.report.content.outline import Outline, facts, figure
from planrunner.report.content.run import ReportedRun
from planrunner.report.content.tables import Tabulator
from planrunner.report.figures.cables import cable_drawing
from planrunner.report.figures.photos import embeddable
from planrunner.report.model import Block, Facts, Paragraph, Table
from planrunner.units import format_duration, format_frequency, format_length

NOT_RECORDED = "Not recorded"
_PLACEMENTS = {"tabletop": "Tabletop", "floor": "Floor-standing", "wall": "Wall-mounted"}


def describe_subject(outline: Outline, run: ReportedRun) -> None:
    eut = run.plan.eut
    descriptions = (Paragraph(text) for text in (run.plan.description, eut.description) if text)
    outline.chapter("Equipment under test", *descriptions, _identity(eut))
    outline.section("Conditions of test", conditions(run))
    outline.section("Cables", *_cabling(eut))
    outline.section("Photographs", *_photos(eut.photos))


def _identity(eut: Eut) -> Facts | None:
    size = eut.size and (eut.size.width, eut.size.depth, eut.size.height)
    return facts(
        ("Name", eut.name),
        ("Manufacturer", eut.manufacturer),
        ("Model", eut.model),
        ("Serial number", eut.serial or NOT_RECORDED),
        ("Placement", _PLACEMENTS[eut.placement]),
        ("Width × depth × height", " × ".join(map(format_length, size or ()))),
        ("Height of its support", _stated(eut.support_height, format_length)),
        ("Spacing of its units", _stated(eut.unit_spacing, format_length)),
        ("Operating modes", ", ".join(eut.modes)),
        ("Rated voltage", _stated(eut.rated_voltage, "{:g} V".format)),
        ("Supply voltages", ", ".join(f"{volts:g} V" for volts in eut.voltages)),
        ("Highest clock", _stated(eut.highest_clock, format_frequency)),
        ("Cycle time", _stated(eut.cycle_time, format_duration)),
        ("Warm-up", _stated(eut.warm_up or None, format_duration)),
    )


def conditions(run: ReportedRun) -> Facts | None:
    result, environment = run.result, run.plan.environment
    duration = _stated(result.duration_s or None, format_duration)
    return facts(
        ("Operator", run.plan.report.operator or NOT_RECORDED),
        ("Started", NOT_RECORDED if run.imported else wording.time(result.started_at)),
        ("Finished", None if run.imported else wording.time(result.finished_at)),
        ("Simulated chamber time" if result.simulated else "Chamber time", duration),
        ("Temperature", _stated(environment.temperature, "{:g} °C".format) or NOT_RECORDED),
        ("Relative humidity", _stated(environment.humidity, "{:g} %".format) or NOT_RECORDED),
    )


def _cabling(eut: Eut) -> Iterator[Block | None]:
    yield from _layout("Cables", eut.cables)
    for layout in eut.layouts:
        if layout.description:
            yield Paragraph(f"Layout {layout.name}: {layout.description}")
        yield from _layout(f"Cables of layout {layout.name}", layout.cables)


def _layout(title: str, cables: Sequence[Cable]) -> Iterator[Block | None]:
    if cables:
        yield figure(f"{title}, as the plan lays them out. Not to scale", cable_drawing(cables))
        yield _cable_table(title, cables)


def _cable_table(title: str, cables: Sequence[Cable]) -> Table:
    table = Tabulator(cables)
    table.text("Cable", lambda cable: cable.name)
    table.text("Type", _cable_type)
    table.number("Length", "m", lambda cable: cable.length)
    table.number("Horizontal", "m", lambda cable: cable.horizontal)
    table.number("Vertical", "m", lambda cable: cable.vertical)
    table.number("Bundle", "m", lambda cable: cable.bundle)
    table.number("Clearance", "m", lambda cable: cable.clearance)
    table.text("Termination", lambda cable: cable.termination)
    return table.table(title)


def _cable_type(cable: Cable) -> str:
    return f"{cable.type}, between units" if cable.between_units else cable.type


def _photos(photos: Sequence[Photo]) -> Iterator[Block | None]:
    width = PAGE_WIDTH / 2 - 8 if len(photos) > 1 else PAGE_WIDTH * 0.7
    pictures = [embeddable(photo.file.data, width, width, photo.caption) for photo in photos]
    yield figure("The equipment under test", *pictures)
    for photo, picture in zip(photos, pictures, strict=True):
        if picture is None:
            yield unreadable(photo.file)


def unreadable(image: InputFile) -> Paragraph:
    return Paragraph(f"The image {image.route[-1]} can't be shown. Save it as JPEG or PNG.")


def _stated(value: float | None, show: Callable[[float], str]) -> str:
    return "" if value is None else show(value)
