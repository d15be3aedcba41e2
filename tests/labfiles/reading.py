"""Reads a lab file from memory."""

from planrunner.labfiles import labels
from planrunner.labfiles.choice import choose
from planrunner.labfiles.columns import read_columns
from planrunner.labfiles.files import InputFile
from planrunner.labfiles.hints import Hints
from planrunner.labfiles.table import read_table


def as_file(content, name="table.csv"):
    return InputFile(name, content.encode() if isinstance(content, str) else content, ("file",))


def read(content, name="table.csv", **given):
    hints = Hints(**given)
    columns = read_columns(as_file(content, name))
    return read_table(choose(columns, hints, labels.CORRECTION_UNITS + labels.LEVEL_UNITS), hints)


def points(table):
    return [(point.frequency, point.value) for point in table.points]
