"""The styles of a Word report: ours, unless a lab's own document defines them."""

import io
from pathlib import Path
from typing import NamedTuple
from zipfile import BadZipFile

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Mm, Pt, RGBColor

from planrunner.labfiles.files import Files
from planrunner.problems import InputError, Position, Problem

INK, GREY, ACCENT, WASH = "1B2430", "5D6775", "1F4E87", "F1F3F6"
CELL_SIZE = 8.0
DATA_TABLE, PLAIN_TABLE = "Report Table", "Report Facts"


class Look(NamedTuple):
    size: float
    colour: str = INK
    bold: bool = False
    before: float = 0
    after: float = 6
    keeps_with_next: bool = False


_PARAGRAPHS = {
    "Normal": Look(9.5),
    "Title": Look(19, bold=True, after=12),
    "Subtitle": Look(10, ACCENT, bold=True, before=18, after=2),
    "Heading 1": Look(13, ACCENT, bold=True, before=20, keeps_with_next=True),
    "Heading 2": Look(10.5, bold=True, before=14, keeps_with_next=True),
    "Caption": Look(8.5, bold=True, before=10, after=3, keeps_with_next=True),
    "List Bullet": Look(9.5, after=3),
    "Header": Look(8, GREY, after=0),
    "Footer": Look(8, GREY, after=0),
    "Report Note": Look(8, GREY, before=3),
    "Report Cell": Look(CELL_SIZE, before=2, after=2),
    "Report Fact": Look(9, before=2.5, after=2.5),
    "Report Verdict": Look(16, bold=True, before=6, after=3, keeps_with_next=True),
}
_RULES = """<w:tblPr>
  <w:tblBorders>
    <w:bottom w:val="single" w:sz="4" w:color="D9DDE3"/>
    <w:insideH w:val="single" w:sz="4" w:color="D9DDE3"/>
  </w:tblBorders>
  <w:tblCellMar><w:left w:w="45" w:type="dxa"/><w:right w:w="45" w:type="dxa"/></w:tblCellMar>
</w:tblPr>"""
_HEADING_ROW = f"""<w:tblStylePr w:type="firstRow"><w:tcPr>
  <w:tcBorders>
    <w:top w:val="single" w:sz="6" w:color="1B2430"/>
    <w:bottom w:val="single" w:sz="4" w:color="5D6775"/>
  </w:tcBorders>
  <w:shd w:val="clear" w:color="auto" w:fill="{WASH}"/>
</w:tcPr></w:tblStylePr>"""
_TABLES = {DATA_TABLE: _RULES + _HEADING_ROW, PLAIN_TABLE: _RULES}


def styled_document(template: Path | None) -> Document:
    """An empty document, or the lab's own, with every style that a report uses."""
    document = _open(template) if template else _blank()
    for name, look in _PARAGRAPHS.items():
        if name not in document.styles:
            _add_paragraph_style(document, name, look)
    for name, definition in _TABLES.items():
        if name not in document.styles:
            identity = f'w:type="table" w:customStyle="1" w:styleId="{name.replace(" ", "")}"'
            style = f'<w:style {nsdecls("w")} {identity}><w:name w:val="{name}"/>{definition}'
            document.styles.element.append(parse_xml(f"{style}</w:style>"))
    return document


def _blank() -> Document:
    document = docx.Document()
    page = document.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = Mm(17.5)
    page.top_margin, page.bottom_margin = Mm(23), Mm(21)
    _apply(document, "Normal", _PARAGRAPHS["Normal"])
    _apply(document, "List Bullet", _PARAGRAPHS["List Bullet"])
    document.styles["Normal"].font.name = "Arial"
    document.styles["Normal"].paragraph_format.line_spacing = 1.0
    for name in _PARAGRAPHS.keys() - {"Normal", "List Bullet"}:
        if name in document.styles:  # python-docx's own, with theme fonts and borders
            document.styles[name].delete()
    return document


def _open(template: Path) -> Document:
    data = Files().open(template, "template").data
    try:
        return docx.Document(io.BytesIO(data))
    except (BadZipFile, KeyError, ValueError, SyntaxError):
        fix = "Save it from Word as a .docx file."
        problem = Problem("the template is not a Word document", fix, Position(str(template)))
        raise InputError(problem) from None


def _add_paragraph_style(document: Document, name: str, look: Look) -> None:
    is_words_own = not name.startswith("Report")
    style = document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=is_words_own)
    style.base_style = document.styles.default(WD_STYLE_TYPE.PARAGRAPH)
    _apply(document, name, look)
    if name.startswith("Heading"):
        level = f'<w:outlineLvl {nsdecls("w")} w:val="{int(name[-1]) - 1}"/>'
        style.element.get_or_add_pPr().append(parse_xml(level))


def _apply(document: Document, name: str, look: Look) -> None:
    font, layout = document.styles[name].font, document.styles[name].paragraph_format
    font.size, font.bold = Pt(look.size), look.bold
    font.color.rgb = RGBColor.from_string(look.colour)
    layout.space_before, layout.space_after = Pt(look.before), Pt(look.after)
    layout.keep_with_next = look.keeps_with_next
