"""The rows of an Excel workbook."""

import io
import warnings
import zipfile
from collections.abc import Iterator

from planrunner.labfiles.files import InputFile
from planrunner.labfiles.rows import MAX_ROWS, Row, Sheet, plain, too_large, trim
from planrunner.problems import InputError, Position, Problem

MAX_UNPACKED = 32 << 20
MAX_SHEET_CELLS = 2_000_000  # with the empty ones, which take no room in the file
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(file: InputFile) -> bool:
    return file.data.startswith((_ZIP, _OLD_OFFICE))


def read_workbook(file: InputFile) -> list[Sheet]:
    try:
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
                raise too_large(file.name, f"{MAX_UNPACKED >> 20} MB when unpacked")
        with warnings.catch_warnings(action="ignore"):  # about styles and charts, which we skip
            return list(_sheets(file))
    except InputError:
        raise
    except Exception:  # a damaged workbook can fail anywhere in zipfile, expat or openpyxl
        message = "this is not a readable .xlsx workbook: it is old, locked, damaged or another ZIP"
        fix = "Save it as .xlsx with no password, or as CSV."
        raise InputError(Problem(message, fix, Position(file.name))) from None


def _sheets(file: InputFile) -> Iterator[Sheet]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(file.data), read_only=True, data_only=True)
    lines = cells = 0
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some writers state them wrongly
        rows = []
        for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
            lines, cells = lines + 1, cells + len(values)
            if lines > MAX_ROWS or cells > MAX_SHEET_CELLS:
                raise too_large(file.name, f"{MAX_ROWS:,} rows or {MAX_SHEET_CELLS:,} cells")
            if values.count(None) < len(values) and (
                texts := trim([_text(value) for value in values])
            ):
                rows.append(Row(line, texts, " ".join(texts), texts[0].startswith("# ")))
        name = sheet.title if len(book.worksheets) > 1 else ""
        yield Sheet(rows, f"Excel workbook, sheet {sheet.title!r}", name=name)


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.16e}"  # a form that no decimal mark elsewhere can put in doubt
    return "" if value is None else " ".join(plain(str(value)).split())
