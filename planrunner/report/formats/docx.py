"""A Word document, for labs that finish their reports there."""

import io
import json
import math
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from zipfile import BadZipFile

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Emu, Mm, Pt, RGBColor
from docx.table import _Cell as WordCell
from docx.table import _Row as WordRow
from docx.text.paragraph import Paragraph as WordParagraph

from planrunner.drawing.picture import Picture
from planrunner.drawing.svg import PAGE_WIDTH
from planrunner.report import model
from planrunner.report.formats.typesetter import typeset
from planrunner.report.formats.word_columns import fitted, set_in_column
from planrunner.report.formats.word_styles import (
    DATA_TABLE,
    GREY,
    PLAIN_TABLE,
    WASH,
    styled_document,
)
from planrunner.results.model import Verdict

_AUTHOR = "planrunner"
_DIGEST = re.compile("[0-9a-f]{64}")
_SHORT_TABLE = 10  # rows, which stay on one page
_TONES = {Verdict.PASS: "1D6B3A", Verdict.FAIL: "B3261E", Verdict.INCONCLUSIVE: "9A6200"}
_TINTS = {Verdict.PASS: "EDF6F0", Verdict.FAIL: "FCF0EF", Verdict.INCONCLUSIVE: "FDF6E7"}
_RASTERISE = """#set page(width: auto, height: auto, margin: 0pt)
#for (svg, width) in json("images.json") {
  page(image(bytes(svg), format: "svg", width: width * 0.75pt))
}"""


def render(report: model.Report, template: Path | None) -> bytes:
    writer = _Writer(report, template)
    writer.margins()
    writer.letterhead()
    writer.blocks(report.front)
    for section in report.sections:
        heading = writer.paragraph(f"{section.number}  {section.title}", f"Heading {section.level}")
        # No break after the first page: were that to overflow, the second would be almost blank.
        heading.paragraph_format.page_break_before = section.new_page or None
        writer.blocks(section.blocks)
    writer.paragraph("End of report", "Report Note").alignment = WD_ALIGN_PARAGRAPH.CENTER
    properties = writer.document.core_properties
    properties.title, properties.comments = report.subject[:255], ""
    properties.author = properties.last_modified_by = _AUTHOR
    properties.created = properties.modified = datetime.now(UTC)
    saved = io.BytesIO()
    writer.document.save(saved)
    return saved.getvalue()


def was_edited(path: Path) -> bool:
    """Whether a file holds someone's work: Word records who saved it last."""
    try:
        document = docx.Document(io.BytesIO(path.read_bytes()))
    except (OSError, BadZipFile, KeyError, ValueError, SyntaxError):
        return False
    return str(document.core_properties.last_modified_by) != _AUTHOR


class _Writer:
    def __init__(self, report: model.Report, template: Path | None) -> None:
        self.report = report
        self.document = styled_document(template)
        self.page = self.document.sections[-1]
        margins = (self.page.left_margin or Mm(25)) + (self.page.right_margin or Mm(25))
        self.width = (self.page.page_width or Mm(210)) - margins
        self.pngs = _rasterised(report)
        # Looking a style up by name takes python-docx longer than writing a cell.
        self.style_ids = {style.name: style.style_id for style in self.document.styles}

    def paragraph(self, text: str, style: str = "Normal") -> WordParagraph:
        return self._styled(self.document.add_paragraph(text), style)

    def margins(self) -> None:
        """Add to the headers and footers, under whatever a lab's own hold."""
        report, page = self.report, self.page
        parts = [(page.header, page.footer)]
        if page.different_first_page_header_footer:
            parts.append((page.first_page_header, page.first_page_footer))
        if self.document.settings.odd_and_even_pages_header_footer:
            parts.append((page.even_page_header, page.even_page_footer))
        for header, footer in parts:
            top = self._styled(header.add_paragraph(report.running_head), "Header")
            top.add_run(f"    {model.SIMULATED}" if report.simulated else "").bold = True
            bottom = self._styled(footer.add_paragraph(f"{report.footer}    Page "), "Footer")
            _add_field(bottom, "PAGE")
            bottom.add_run(" of ")
            _add_field(bottom, "NUMPAGES")
            top.alignment = bottom.alignment = WD_ALIGN_PARAGRAPH.RIGHT

    def letterhead(self) -> None:
        report = self.report
        if report.logo:
            self._picture(self.paragraph(""), report.logo)
        if report.lab or report.address:
            lab = self.paragraph("")
            lab.add_run(report.lab).bold = True
            for text in (report.address, report.accreditation):
                lab.add_run(f"\n{text}".rstrip())
        self.paragraph(report.running_head, "Subtitle")
        self.paragraph(report.subject, "Title")

    def blocks(self, blocks: Sequence[model.Block]) -> None:
        for block in blocks:
            match block:
                case model.Paragraph():
                    self.paragraph(block.text, "Report Note" if block.small else "Normal")
                case model.Bullets():
                    self._caption(block.title)
                    lines = [self.paragraph(line, "List Bullet") for line in block.lines]
                    lines[-1].paragraph_format.space_after = Pt(8)
                case model.Facts():
                    self._facts(block)
                case model.Banner():
                    self._banner(block)
                case model.Table():
                    self._table(block)
                case model.Figure():
                    self._figure(block)
                case model.Signatures():
                    self._signatures(block)

    def _facts(self, facts: model.Facts) -> None:
        rows = self._rows(len(facts.pairs), (27, 73), PLAIN_TABLE)
        is_short = sum(len(text) for _, text in facts.pairs) < 600
        for row, (label, text) in zip(rows, facts.pairs, strict=True):
            left, right = row.cells
            paragraph = self._fill(left, label, "Report Fact", colour=GREY)
            paragraph.paragraph_format.keep_with_next = row is not rows[-1] and is_short
            paragraph = self._fill(right, text, "Report Fact")
            if _DIGEST.fullmatch(text):
                paragraph.runs[0].font.size = Pt(8)  # so that it stays on one line
        self.paragraph("", "Report Cell")

    def _banner(self, banner: model.Banner) -> None:
        (cell,) = self._rows(1, (1,), PLAIN_TABLE)[0].cells
        _shade(cell, _TINTS[banner.verdict])
        self._fill(cell, banner.word, "Report Verdict", colour=_TONES[banner.verdict])
        for line in banner.lines:
            cell.add_paragraph(line).paragraph_format.space_after = Pt(3)
        for paragraph in cell.paragraphs:
            paragraph.paragraph_format.left_indent = Mm(3)
            paragraph.paragraph_format.keep_with_next = True  # its restrictions follow
        self.paragraph("", "Report Cell").paragraph_format.keep_with_next = True

    def _table(self, table: model.Table) -> None:
        self._caption(table.caption)
        widths, size = fitted(table, Emu(self.width).pt)
        rows = self._rows(len(table.rows) + 1 + bool(table.groups), widths, DATA_TABLE)
        if table.groups:
            self._groups(rows.pop(0), table, size)
            for cell in rows[0].cells:  # a table's style shades only its first row
                _shade(cell, WASH)
        head, *body = rows
        _make_heading(head)
        for cell, column in zip(head.cells, table.columns, strict=True):
            paragraph = self._fill(cell, column.heading, bold=True)
            paragraph.add_run(f"\n{column.unit}".rstrip())
            paragraph.paragraph_format.keep_with_next = True
            set_in_column(paragraph, column, size)
        for row, entries in zip(body, table.rows, strict=True):
            for cell, entry, column in zip(row.cells, entries, table.columns, strict=True):
                colour = _TONES[entry.tone] if entry.tone else None
                paragraph = self._fill(cell, entry.text or "–", colour=colour, bold=bool(colour))
                set_in_column(paragraph, column, size)
            if len(body) <= _SHORT_TABLE and row is not body[-1]:
                row.cells[0].paragraphs[0].paragraph_format.keep_with_next = True
        self.paragraph(table.note, "Report Note")

    def _groups(self, row: WordRow, table: model.Table, size: Pt | None) -> None:
        cells, first = row.cells, 0
        for name, span in table.groups:
            paragraph = self._fill(cells[first].merge(cells[first + span - 1]), name, bold=True)
            paragraph.paragraph_format.keep_with_next = True
            set_in_column(paragraph, table.columns[first], size)
            first += span
        _make_heading(row)

    def _figure(self, figure: model.Figure) -> None:
        self._caption(figure.caption)
        across = min(2, len(figure.pictures))
        rows = self._rows(math.ceil(len(figure.pictures) / across), [1] * across, None)
        cells = (cell for row in rows for cell in row.cells)
        for cell, picture in zip(cells, figure.pictures, strict=False):
            self._picture(self._fill(cell, ""), picture)
            if picture.label:
                self._styled(cell.add_paragraph(picture.label), "Report Note")
            for paragraph in cell.paragraphs:
                paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
        self.paragraph("", "Report Cell")

    def _signatures(self, signatures: model.Signatures) -> None:
        roles, names = zip(*signatures.signers, strict=True)
        blanks = [""] * len(roles)
        lines = (("", *roles), ("Name", *names), ("Date", *blanks), ("Signature", *blanks))
        rows = self._rows(len(lines), (12, *[30] * len(roles)), DATA_TABLE)
        for row, texts, height in zip(rows, lines, (5, 7, 7, 11), strict=True):
            row.height = Mm(height)
            for cell, text in zip(row.cells, texts, strict=True):
                paragraph = self._fill(cell, text, "Report Fact", bold=row is rows[0])
                paragraph.paragraph_format.keep_with_next = row is not rows[-1]

    def _caption(self, text: str) -> None:
        if text:
            self.paragraph(text, "Caption")

    def _rows(self, count: int, shares: Sequence[float], style: str | None) -> list[WordRow]:
        table = self.document.add_table(0, len(shares), style)
        table.autofit = False
        for column, share in zip(table.columns, shares, strict=True):
            column.width = Emu(int(self.width * share / sum(shares)))
        rows = [table.add_row() for _ in range(count)]
        for row in rows:
            row._tr.get_or_add_trPr().append(OxmlElement("w:cantSplit"))
        return rows

    def _fill(
        self,
        cell: WordCell,
        text: str,
        style: str = "Report Cell",
        *,
        colour: str | None = None,
        bold: bool = False,
    ) -> WordParagraph:
        paragraph = self._styled(cell.paragraphs[0], style)
        run = paragraph.add_run(text)
        if bold:
            run.bold = True
        if colour:
            run.font.color.rgb = RGBColor.from_string(colour)
        return paragraph

    def _styled(self, paragraph: WordParagraph, style: str) -> WordParagraph:
        paragraph._p.style = self.style_ids[style]
        return paragraph

    def _picture(self, paragraph: WordParagraph, picture: Picture) -> None:
        data = io.BytesIO(self.pngs.get(picture.data, picture.data))
        width = Emu(int(0.97 * self.width * picture.width / PAGE_WIDTH))  # less the cell's margins
        paragraph.add_run().add_picture(data, width=width)


def _shade(cell: WordCell, colour: str) -> None:
    shading = {qn("w:val"): "clear", qn("w:fill"): colour}
    cell._tc.get_or_add_tcPr().append(OxmlElement("w:shd", shading))


def _make_heading(row: WordRow) -> None:
    """It is repeated on each page of its table."""
    row._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))


def _add_field(paragraph: WordParagraph, code: str) -> None:
    field = OxmlElement("w:fldSimple", {qn("w:instr"): code})
    field.append(paragraph.add_run("1")._r)
    paragraph._p.append(field)


def _rasterised(report: model.Report) -> dict[bytes, bytes]:
    """A PNG for each SVG, which python-docx can't embed."""
    blocks = [*report.front, *(block for section in report.sections for block in section.blocks)]
    pictures = [p for block in blocks if isinstance(block, model.Figure) for p in block.pictures]
    svgs = {p.data: p.width for p in (*pictures, report.logo) if p and p.extension == "svg"}
    images = json.dumps([(svg.decode(), width) for svg, width in svgs.items()])
    pngs = typeset(_RASTERISE, {"images.json": images.encode()}, "png")
    return dict(zip(svgs, pngs, strict=False))  # with no image there is still one blank page
