"""The four file formats, each read back by other software."""

import sys
from dataclasses import replace

import docx
import pytest
from docx.shared import Pt
from pypdf import PdfReader

from planrunner.documents.bench import Lab
from planrunner.documents.details import Details
from planrunner.documents.plan import Cable, Photo, ReportDetails
from planrunner.labfiles.files import InputFile
from planrunner.problems import InputError
from planrunner.report.figures.photos import embeddable
from planrunner.report.write import FORMATS
from planrunner.results.model import Restriction
from tests.report.reading import WORD, Page, csv_rows, pdf_pages, text_of, word_part, write
from tests.report.samples import (
    BENCH,
    CROWDED,
    DIGEST,
    FAILING,
    INCONCLUSIVE,
    PASSING,
    PLAN,
    final,
    image_file,
    result,
    with_eut,
)

DOCUMENTS = ("html", "pdf", "docx")
MARKUP = '</style><b>&amp; {{ 7*7 }} #panic("x") *a* $b$ @c \\ ] Щит'
SVG_LOGO = (
    '<?xml version="1.0" encoding="ISO-8859-1"?><!-- © -->'
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 30 10"><script>alert(1)</script>'
    '<rect width="30" height="10"/></svg>'
).encode("latin-1")


@pytest.mark.parametrize("format", DOCUMENTS)
def test_documents_say_the_same(tmp_path, format):
    text = text_of(write(tmp_path, format, FAILING))
    expected = ("FAIL (SIMULATED)", "−1.30", "48.20", "A-17", "22.5 °C", "Approved by", "EMC-0042")
    assert [each for each in expected if each not in text] == []
    assert DIGEST in text


@pytest.mark.parametrize("format", FORMATS)
def test_a_real_run_never_says_simulated(tmp_path, format):
    path = write(tmp_path, format, result(final(125, 3), simulated=False))
    assert "PASS" in text_of(path)
    assert "simulated" not in text_of(path).lower()


@pytest.mark.parametrize("format", FORMATS)
def test_users_text_stays_text(tmp_path, format):
    plan = with_eut(name=MARKUP, description="bell\x07 \x1b[31m", cables=(Cable(name=MARKUP),))
    plan = replace(plan, name=MARKUP, report=ReportDetails(number=MARKUP, operator=MARKUP))
    run = result(final(125, 3, mode=MARKUP, notes=("\x1b[2J\u202e",)), final(250, 3))
    path = write(tmp_path, format, run, plan, replace(BENCH, lab=Lab(name=MARKUP)))
    assert MARKUP in text_of(path)
    assert not {"\x07", "\x1b", "\u202e"} & set(text_of(path))
    if format == "html":
        assert "b" not in dict(Page(path).tags)


@pytest.mark.parametrize("format", FORMATS)
def test_a_run_that_measured_nothing_still_has_a_report(tmp_path, format):
    run = result(tests=(), verdict=INCONCLUSIVE.verdict, started_at="", finished_at="")
    text = text_of(write(tmp_path, format, run))
    assert "INCONCLUSIVE (SIMULATED)" in text
    assert "This test was not measured." in text
    assert "PASS" not in text


def test_every_pdf_page_has_number_count_and_simulated(tmp_path):
    run = result(*(final(31 + 9.5 * n, 3, cuts=()) for n in range(100)))
    pages = pdf_pages(write(tmp_path, "pdf", run))
    assert len(pages) > 6
    for number, page in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in page
        assert "EMC-0042" in page
        assert "SIMULATED" in page


@pytest.mark.parametrize("count", [0, 5, 9, 13, 17])
def test_no_pdf_page_is_almost_blank_however_full_the_first_is(tmp_path, count):
    many = tuple(Restriction("waiver", f"Restriction {n}.") for n in range(count))
    pages = pdf_pages(write(tmp_path, "pdf", result(final(125, 3), test={"restrictions": many})))
    assert "Contents" in pages[1]
    assert all(f"Page {n} of {len(pages)}" in page for n, page in enumerate(pages, 1))
    assert "Annex" in pages[-1]
    assert DIGEST in "".join(pages[:2])  # a wrapped one would have a space in it


@pytest.mark.parametrize("format", DOCUMENTS)
def test_every_format_has_the_details_and_the_limits_headings(tmp_path, format):
    details = Details(revision="B2", customer_address=MARKUP, modifications=(MARKUP,))
    bench = replace(BENCH, lab=Lab(accreditation="Certificate 7"))
    run = result(final(125, 3), final(125, 3, limit=43.5, margin_db=6.5, limit_name="FCC"))
    text = text_of(write(tmp_path, format, run, PLAN, bench, details=details, annex=False))
    for words in ("evision B2", "Certificate 7", "Class B at 3 m FCC", f"as modified: {MARKUP}"):
        assert words in text
    assert "From reading to margin" not in text


def test_word_pages_have_number_count_and_simulated(tmp_path):
    path = write(tmp_path, "docx", PASSING)
    assert "".join(word_part(path, "header1").itertext()).split()[-2:] == ["EMC-0042", "SIMULATED"]
    fields = word_part(path, "footer1").iter(f"{WORD}fldSimple")
    assert [field.get(f"{WORD}instr") for field in fields] == ["PAGE", "NUMPAGES"]


def test_a_page_with_100_finals_stays_small(tmp_path):
    assert write(tmp_path, "html", CROWDED).stat().st_size < 1_000_000


def test_csv_numbers_stay_numbers_and_text_is_no_formula(tmp_path):
    run = result(final(125, -1.3, mode="=1+1", layout="-2+3", place=" @SUM(A1);+A2"))
    (row,) = csv_rows(write(tmp_path, "csv", run))
    assert (row["mode"], row["layout"], row["place"]) == ("'=1+1", "'-2+3", "' @SUM(A1);'+A2")
    numbers = ("frequency_hz", "reading_dbuv", "preamplifier_db", "level", "margin_db")
    assert [row[name] for name in numbers] == ["125000000", "48.2", "-24", "41.3", "-1.3"]
    assert row["verdict"] == row["run_verdict"] == "FAIL (SIMULATED)"


def test_csv_shows_why_passing_finals_are_no_pass(tmp_path):
    measured, doubt = csv_rows(write(tmp_path, "csv", INCONCLUSIVE))
    assert measured["test_verdict"] == "INCONCLUSIVE (SIMULATED)"
    assert (doubt["frequency_hz"], doubt["notes"][:10]) == ("98100000", "An ambient")


def test_logo_and_photos_are_embedded(tmp_path):
    photos = (Photo(file=image_file(), caption="Front"), Photo(file=image_file(format="JPEG")))
    bench = replace(BENCH, lab=Lab(logo=InputFile("logo.svg", SVG_LOGO, ("bench", "logo.svg"))))
    html, pdf, word = (
        write(tmp_path, format, PASSING, with_eut(photos=photos), bench) for format in DOCUMENTS
    )
    sources = [attributes["src"] for tag, attributes in Page(html).tags if tag == "img"]
    media = [source.partition(";")[0] for source in sources]
    assert media == ["data:image/svg+xml", "data:image/png", "data:image/jpeg"]
    assert "alert" not in html.read_text(encoding="utf-8")
    assert sum(len(page.images) for page in PdfReader(pdf).pages) == 2
    embedded = {part.blob for part in docx.Document(word).part.package.image_parts}
    assert {embeddable(photo.file.data, 1, 1).data for photo in photos} <= embedded
    assert all("Front" in text_of(path) for path in (html, pdf, word))


def test_a_lab_can_extend_the_html_template(tmp_path):
    template = tmp_path / "lab.html"
    template.write_text(
        '{% extends "report.html" %}{% block footer %}Щит {{ report.number }}{% endblock %}',
        encoding="utf-8",
    )
    text = text_of(write(tmp_path, "html", PASSING, template=template))
    assert "Final measurements" in text
    assert text.endswith("Щит EMC-0042")


def test_a_lab_can_extend_the_pdf_template(tmp_path):
    template = tmp_path / "lab.typ"
    template.write_text(
        '#import "report.typ": report, typeset\n#typeset(report, paper: "us-letter")',
        encoding="utf-8",
    )
    pages = PdfReader(write(tmp_path, "pdf", PASSING, template=template)).pages
    assert {round(page.mediabox.width) for page in pages} == {612}


def test_word_keeps_a_labs_styles_and_letterhead(tmp_path):
    own = docx.Document()
    own.styles["Heading 1"].font.size = Pt(31)
    own.styles["Caption"].delete()
    own.sections[0].header.add_paragraph("Our letterhead")
    own.sections[0].different_first_page_header_footer = True
    own.save(tmp_path / "lab.docx")
    written = docx.Document(write(tmp_path, "docx", PASSING, template=tmp_path / "lab.docx"))
    page = written.sections[0]
    assert written.styles["Heading 1"].font.size == Pt(31)
    assert {"Heading 1", "Caption"} <= {each.style.name for each in written.paragraphs}
    assert "Our letterhead" in [each.text for each in page.header.paragraphs]
    assert all("SIMULATED" in h.paragraphs[-1].text for h in (page.header, page.first_page_header))


@pytest.mark.parametrize(
    ("format", "source", "message"),
    [
        ("html", "\n{% if %}", "own:2: error: the template failed"),
        ("html", "{{ report.nmber }}", "nmber"),
        ("html", "{{ report.__class__.__mro__ }}", "unsafe"),
        ("pdf", "#nothing", "unknown variable"),
        ("docx", "not a document", "not a Word document"),
        ("csv", "", "no template"),
    ],
)
def test_a_bad_template_is_refused_and_the_old_report_stays(tmp_path, format, source, message):
    (tmp_path / "own").write_text(source, encoding="utf-8")
    (tmp_path / f"report.{format}").write_bytes(b"earlier")
    with pytest.raises(InputError, match=message):
        write(tmp_path, format, PASSING, template=tmp_path / "own")
    assert (tmp_path / f"report.{format}").read_bytes() == b"earlier"


@pytest.mark.parametrize(("format", "module"), [("pdf", "typst"), ("docx", "docx")])
def test_a_missing_extra_gives_the_install_command(tmp_path, monkeypatch, format, module):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=rf'pip install "\.\[{format}\]"'):
        write(tmp_path, format, PASSING)


def test_a_word_report_that_someone_edited_is_not_overwritten(tmp_path):
    write(tmp_path, "docx", PASSING)
    path = write(tmp_path, "docx", PASSING)
    edited = docx.Document(path)
    edited.add_paragraph("Our conclusions")
    edited.core_properties.last_modified_by = "the lab"
    edited.save(path)
    with pytest.raises(InputError, match="has been edited"):
        write(tmp_path, "docx", PASSING)
    assert "Our conclusions" in text_of(path)


def test_a_target_that_cannot_be_written_is_an_input_error(tmp_path):
    (tmp_path / "report.html").mkdir()
    with pytest.raises(InputError, match="can't write"):
        write(tmp_path, "html", PASSING, PLAN)
    assert [path.name for path in tmp_path.iterdir()] == ["report.html"]
