import io
import json
from hashlib import sha256

import numpy as np
import pytest

from planrunner.engine import events
from planrunner.engine.journal import Journal, JournalError, parse
from planrunner.engine.traces import pack
from planrunner_hal.abilities import RigAbilities
from tests.engine.fakes import Note, begin


def written(stream):
    journal = begin(Journal(stream, {}))
    for number in range(3):
        journal.record("шаг\n\u2028", str(number), Note(number), elapsed=number)
    return stream.getvalue()


@pytest.fixture
def data():
    return written(io.BytesIO())


def test_the_chain_can_be_checked_as_documented(data):
    previous = ""
    for line in data.splitlines():
        text = line[: line.rindex(b',"hash"')] + b"}"
        previous = sha256(previous.encode() + text).hexdigest()
        assert json.loads(line)["hash"] == previous
    contents = parse(data)
    assert contents.digest == previous
    assert contents.history.start.abilities == RigAbilities()


def test_a_last_line_torn_at_any_byte_costs_only_that_line(data):
    last = data.rindex(b"\n", 0, -1) + 1
    for size in range(last, len(data)):
        stream = io.BytesIO(data[:size])
        journal = Journal(stream, {})
        assert len(journal.history.items) == 2
        journal.record("шаг\n\u2028", "2", Note(2), elapsed=2)
        assert stream.getvalue() == data


@pytest.mark.parametrize("tail", [b"\0" * 512, b'{"event":"ite\n', b"\n"])
def test_what_a_power_cut_leaves_at_the_end_is_dropped(data, tail):
    assert parse(data + tail).size == len(data)


@pytest.mark.parametrize(
    ("edit", "line"),
    [
        (lambda lines: [*lines[:2], lines[2].replace(b'"value":1', b'"value":7'), lines[3]], 3),
        (lambda lines: [*lines[:3], lines[3].replace(b'"value":2', b'"value":7')], 4),
        (lambda lines: [lines[0], *lines[2:]], 2),
        (lambda lines: [lines[0], lines[2], lines[1], lines[3]], 2),
        (lambda lines: [*lines, lines[3]], 5),
        (lambda lines: [lines[0], lines[1][:20] + b"\n", *lines[2:]], 2),
    ],
)
def test_an_altered_line_is_named(data, edit, line):
    with pytest.raises(JournalError) as caught:
        parse(b"".join(edit(data.splitlines(keepends=True))))
    assert caught.value.line == line


def test_short_writes_are_completed(data):
    class Slow(io.BytesIO):
        def write(self, chunk):
            return super().write(chunk[:7])

    assert written(Slow()) == data


def test_equal_arrays_give_equal_files_that_numpy_reads():
    packed = pack({"levels": np.array([1.5, 2.5])})
    assert packed[10:14] == b"\0\0\x21\0"  # the zip format's first day, not today
    assert np.load(io.BytesIO(packed))["levels"].tolist() == [1.5, 2.5]
    with pytest.raises(ValueError, match="pickle"):
        pack({"levels": np.array([object()])})


def test_traces_of_one_name_get_files_of_their_own():
    journal = begin()
    first, second = (journal.save("scan", {"x": np.array([n])}) for n in range(2))
    assert first.path != second.path
    assert sha256(journal.store[second.path]).hexdigest() == second.sha256
    assert journal.history.events[-1] == events.Saved(trace=second)
