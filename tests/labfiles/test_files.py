"""Encodings, and the limits on what is read at all."""

import io
import os
import zipfile

import openpyxl
import pytest

from planrunner.documents.load import load_plan
from planrunner.labfiles import blocks, columns, rows, workbook
from planrunner.labfiles.files import MAX_BYTES, Files
from planrunner.labfiles.text import decode
from planrunner.problems import InputError
from tests.labfiles.lab import PLAN
from tests.labfiles.reading import as_file, read


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_needs_no_guess(encoding):
    decoded = decode(as_file("name: Камера 試験\r\nlimit: 40 dBµV/m\r".encode(encoding)))
    assert (decoded.text, decoded.warnings) == ("name: Камера 試験\nlimit: 40 dBµV/m\n", ())


@pytest.mark.parametrize(
    ("text", "encoding"), [("name: Камера А", "cp1251"), ("name: Größe à Orléans", "cp1252")]
)
def test_a_guessed_code_page_is_shown(text, encoding):
    decoded = decode(as_file(f"a: 1\n{text}\n".encode(encoding)))
    assert decoded.text == f"a: 1\n{text}\n"
    assert (decoded.warnings[0].position.line, text in decoded.warnings[0].message) == (2, True)


def test_a_guess_that_changes_nothing_is_not_mentioned():
    decoded = decode(as_file("15° 40 dBµV/m".encode("cp1252")))
    assert (decoded.text, decoded.warnings) == ("15° 40 dBµV/m", ())


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *((each, "gbk") for each in ("辐射发射测试", "电源", "USB线", "開關電源")),
        *((each, "shift_jis") for each in ("放射エミッション", "電波", "テスト", "ﾃｽﾄ")),
        *((each, "euc_kr") for each in ("방사 시험", "전원")),
        *((each, "big5") for each in ("電源供應器", "測試")),
        *((each, "cp866") for each in ("Блок питания", "Тест", "Камера", "Реле")),
        *(
            (each, "cp1254")
            for each in ("Güç kaynağı", "Işık ölçümü başlat", "Şarj cihazı girişli")
        ),
        *((each, "cp1250") for each in ("Zasilacz główny", "Měření")),
        ("Источник питания", "koi8_r"),
        ("Τροφοδοτικό ισχύος δοκιμή", "cp1253"),
    ],
)
def test_a_name_in_another_code_page_is_refused_rather_than_garbled(tmp_path, name, encoding):
    plan = tmp_path / "plan.yaml"
    plan.write_bytes(PLAN.replace("Box", name).encode(encoding))
    with pytest.raises(InputError, match=r"plan\.yaml:3: error: .*\n +Save it as UTF-8"):
        load_plan(plan)
    plan.write_bytes(f"# {name}\n{PLAN}".encode(encoding))
    assert [str(each.message).isascii() for each in load_plan(plan).warnings] == [True]
    assert read(f"MHz,{name} (dB)\n30,1\n40,2\n".encode(encoding)).column.name.isascii()


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *((each, "cp1252") for each in ("Bob\u2019s box", "INFORMAÇÃO", "§§ 3", "Größe", "A—B—C")),
        *((each, "cp1251") for each in ("Тест", "Реле", "40 дБмкВ/м", "ООО «Ромашка»")),
        *((each, "cp1252") for each in ("Þórður Müller", "I²C, 3 m³/h", "¿Qué?", "£5", "Nº 1ª")),
        *((each, "cp1251") for each in ("РосЭнерго, 5 кВт", "Ґанок і їжак", "Ёмкость")),
    ],
)
def test_western_and_cyrillic_text_is_not_taken_for_another_page(text, encoding):
    decoded = decode(as_file(f"name: {text}\n".encode(encoding)))
    assert (decoded.text, decoded.garbled) == (f"name: {text}\n", None)


def test_text_that_belies_its_mark_is_refused():
    with pytest.raises(InputError, match=r"table\.csv:2: .* UTF-8"):
        decode(as_file(b"\xef\xbb\xbfa\nb\xff\n"))


def test_only_ordinary_files_are_opened(tmp_path):
    with pytest.raises(InputError, match="it is a folder"):
        Files().open(tmp_path, "file")
    with pytest.raises(InputError, match="can't read"):
        Files().open("a\0b", "file")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_or_device_is_refused_without_waiting(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for path in (tmp_path / "pipe", os.devnull):
        with pytest.raises(InputError, match="a device or a pipe"):
            Files().open(path, "file")


def test_the_limit_on_size(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 64 MB"):
        Files().open(tmp_path / "big.csv", "file")


@pytest.mark.parametrize(
    ("piece", "times", "words"),
    [
        ("1,2\n", rows.MAX_ROWS + 1, "1,500,000 rows"),
        ("1," * 100 + "\n", rows.MAX_CELLS // 90, "5,000,000 cells"),
        ("1 " * 100 + "\n", rows.MAX_CELLS // 90, "5,000,000 cells"),
        ("word\n", rows.MAX_PROSE + 1, "don't start with a number"),
        ("1", rows.MAX_LINE + 1, "characters in a line"),
        ("1," * (columns.MAX_COLUMNS + 1) + "\n", 2, "200 columns"),
        ("MHz,dB\n1,1\n2,1\n", blocks.MAX_BLOCKS + 1, "200 tables"),
    ],
    ids=["rows", "cells", "cells between spaces", "prose", "line", "columns", "tables"],
)
def test_the_limits_on_content(piece, times, words):
    with pytest.raises(InputError, match=words):
        read(piece * times)


def test_a_workbook_is_measured_before_it_is_unpacked():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(workbook.MAX_UNPACKED + 1))
    with pytest.raises(InputError, match="when unpacked"):
        read(packed.getvalue(), "bomb.xlsx")


def test_a_workbook_with_far_cells_is_not_filled_out():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in range(1, 400):
        book.active[f"XFD{row}"] = 1
    book.save(saved)
    with pytest.raises(InputError, match="over the limit"):
        read(saved.getvalue(), "far.xlsx")
