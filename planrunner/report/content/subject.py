"""The chapter on the equipment under test, with its modes, cables and support equipment."""

from collections.abc import Callable, Iterator, Sequence

from planrunner.documents.details import SupportEquipment
from planrunner.documents.plan import Cable, Eut, Photo
from planrunner.drawing.svg import PAGE_WIDTH
from planrunner.labfiles.files import InputFile
from planrunner.report import wording
from planrunner.report.combining.combined import Combined
from planrunner.report.content.circumstances import NOT_RECORDED, of_day
from planrunner.report.content.outline import Outline, facts, figure
from planrunner.report.content.run import ReportedRun
from planrunner.report.content.tables import Tabulator
from planrunner.report.figures.cables import cable_drawing
from planrunner.report.figures.photos import embeddable
from planrunner.report.model import Block, Facts, Paragraph, Table
from planrunner.units import format_duration, format_frequency, format_length

_PLACEMENTS = {"tabletop": "Tabletop", "floor": "Floor-standing", "wall": "Wall-mounted"}


def describe_subject(outline: Outline, combined: Combined) -> None:
    eut, details = combined.eut, combined.details
    texts = (text for r in combined.runs for text in (r.plan.description, r.plan.eut.description))
    descriptions = map(Paragraph, filter(None, dict.fromkeys(texts)))
    outline.chapter("Equipment under test", *descriptions, _identity(combined))
    if details.modes:
        modes = ((mode, details.modes.get(mode, "Not described").strip()) for mode in eut.modes)
        outline.section("Operating modes", facts(*modes))
    outline.section("Support equipment", _support(details.support_equipment))
    outline.section("Cables", *_cabling(eut))
    outline.section("Photographs", *_photos(eut.photos))


def conditions(run: ReportedRun) -> Facts | None:
    """For a run with no EUT."""
    return facts(*of_day(run))


def _identity(combined: Combined) -> Facts | None:
    eut = combined.eut
    size = eut.size and (eut.size.width, eut.size.depth, eut.size.height)
    euts = (run.plan.eut for run in combined.runs)
    supplies = (wording.supply(volts, each) for each in euts for volts in each.voltages)
    return facts(
        ("Name", eut.name),
        ("Manufacturer", eut.manufacturer),
        ("Model", eut.model),
        ("Serial number", combined.serial or NOT_RECORDED),
        ("Modifications", "\n".join(combined.last.modifications) or "None recorded"),
        ("Placement", _PLACEMENTS[eut.placement]),
        ("Width × depth × height", " × ".join(map(format_length, size or ()))),
        ("Height of its support", _stated(eut.support_height, format_length)),
        ("Spacing of its units", _stated(eut.unit_spacing, format_length)),
        ("Operating modes", "" if combined.details.modes else ", ".join(eut.modes)),
        ("Rated supply", wording.supply(eut.rated_voltage, eut)),
        ("Supplies for the tests", "; ".join(dict.fromkeys(supplies))),
        ("Highest clock", _stated(eut.highest_clock, format_frequency)),
        ("Cycle time", _stated(eut.cycle_time, format_duration)),
        ("Warm-up time", _stated(eut.warm_up or None, format_duration)),
    )


def _support(equipment: Sequence[SupportEquipment]) -> Table | None:
    table = Tabulator(equipment)
    table.text("Item", lambda each: each.name)
    table.text("Model", lambda each: each.model)
    table.text("Serial number", lambda each: each.serial)
    return table.table_if_any()


def _cabling(eut: Eut) -> Iterator[Block | None]:
    yield from _layout("Cables", eut.cables)
    for layout in eut.layouts:
        if layout.description:
            yield Paragraph(f"Layout {layout.name}: {layout.description}")
        yield from _layout(f"Cables of layout {layout.name}", layout.cables)


def _layout(title: str, cables: Sequence[Cable]) -> Iterator[Block | None]:
    if cables:
        yield figure(
            f"{title}, as the test plan arranges them. Not to scale", cable_drawing(cables)
        )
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
    table.text("Ferrite clamp", lambda cable: cable.ferrite)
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
