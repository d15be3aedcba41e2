"""The files of a stored run that today's release reads in another way than the run did."""

from collections.abc import Iterator

import numpy as np

from planrunner.documents.bench import Bench
from planrunner.imported.trace import RAW, ImportedTrace
from planrunner.labfiles import declared, labels
from planrunner.labfiles.columns import Column, read_columns
from planrunner.labfiles.fields import LARGEST_LEVEL
from planrunner.labfiles.files import InputFile
from planrunner.problems import InputError
from planrunner.program.compile import jobs_of
from planrunner.results.levels import Floats
from planrunner.results.model import Result
from planrunner.runs.arithmetic import tables_that_differ
from planrunner.runs.folder import StoredRun
from planrunner.runs.inputs import Inputs
from planrunner.runs.intake import holds_levels
from planrunner.runs.result import evidence_of


def refused_tables(bench: Bench) -> list[str]:
    tables = (element.table for path in bench.paths for element in path.chain)
    return [
        f"{table.file}: it is refused: {table.refusal[0].message}"
        for table in tables
        if table and table.refusal
    ]


def read_differently(stated: Result, stored: StoredRun, inputs: Inputs) -> Iterator[str]:
    jobs = jobs_of(inputs.plan, inputs.bench, stored.history.start.abilities)
    columns = _trace_columns(stored)
    for test, job in zip(stated.tests, jobs, strict=True):
        evidence = evidence_of(stored.history, stored.store, test.id)
        yield from tables_that_differ(test, job, evidence)
        for trace in evidence.all(ImportedTrace):
            levels = evidence.load(trace.data)["levels"]
            found = [_difference(trace, each) for each in columns if _gives(each, trace, levels)]
            if all(found):
                yield f"{trace.name}: {found[0] if found else 'it does not give these levels'}"


def _trace_columns(stored: StoredRun) -> list[Column]:
    columns = []
    for copy in stored.history.start.inputs:
        if copy.route[0].startswith("trace"):
            try:
                columns += read_columns(InputFile(copy.path, stored.store[copy.path], copy.route))
            except (InputError, OSError):
                continue  # then no column gives its traces
    return list(filter(holds_levels, columns))


def _gives(column: Column, trace: ImportedTrace, levels: Floats) -> bool:
    """Whether it holds these levels. The run keeps no flags, so any unit may have been given."""
    values = [each for each in column.value.figures(column.rows) if abs(each) <= LARGEST_LEVEL]
    units = column.units or labels.LEVEL_UNITS
    offsets = {declared.to_microvolts(column, unit) or 0.0 for unit in units}
    return len(values) == len(levels) and any(
        np.allclose(np.sort(values) + offset, np.sort(levels))
        for offset in (offsets if trace.unit == RAW else [0.0])
    )


def _difference(trace: ImportedTrace, column: Column) -> str:
    detector = declared.detector(column)
    headed = trace.detector and trace.detector is labels.detector(column.value.heading)
    if detector is not trace.detector and (detector or headed):
        return f"its detector is {detector or 'not known'}"
    if trace.path and (applied := declared.applied_corrections(column)):
        return f"the instrument had applied {' and '.join(applied)}, which the path must not repeat"
    return ""
