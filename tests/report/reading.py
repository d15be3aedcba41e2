"""Writes a report, and reads it back with a library that had no part in writing it."""

import csv
import zipfile
from html.parser import HTMLParser
from xml.etree import ElementTree

from pypdf import PdfReader

from planrunner.documents.details import NO_DETAILS
from planrunner.report.content.build import build_report
from planrunner.report.content.run import ReportedRun
from planrunner.report.model import Bullets, Facts, Table
from planrunner.report.write import write_report
from tests.report.samples import BENCH, DIGEST, PLAN

WORD = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"


def write(folder, format, result, plan=PLAN, bench=BENCH, **options):
    target = folder / f"report.{format}"
    write_report(result, plan, bench, target, format=format, digest=DIGEST, **options)
    return target


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        if self.lasttag not in ("style", "script"):
            self.texts.append(data)


def pdf_pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def word_part(path, name):
    with zipfile.ZipFile(path) as package:
        return ElementTree.fromstring(package.read(f"word/{name}.xml"))


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def text_of(path):
    readers = {
        ".html": lambda: Page(path).texts,
        ".pdf": lambda: pdf_pages(path),
        ".docx": lambda: (node.text or "" for node in word_part(path, "document").iter(f"{WORD}t")),
        ".csv": lambda: (field for row in csv_rows(path) for field in row.values()),
    }
    return " ".join(" ".join(readers[path.suffix]()).split())


def built(result, plan=PLAN, bench=BENCH, given=NO_DETAILS, **options):
    return build_report(ReportedRun(result, plan, bench, DIGEST, given), **options)


def stated(report):
    return dict(pair for facts in blocks(report, Facts) for pair in facts.pairs)


def headlines(report):
    return " ".join(report.front[0].lines)


def restrictions(report):
    """Those right under the verdict."""
    return report.front[1].lines if isinstance(report.front[1], Bullets) else ()


def blocks(report, kind):
    every = [*report.front, *(block for section in report.sections for block in section.blocks)]
    return [block for block in every if isinstance(block, kind)]


def table(report, caption):
    (found,) = (each for each in blocks(report, Table) if caption in each.caption)
    return found


def columns(found):
    """A table's texts, by heading."""
    return {
        column.heading: [row[index].text for row in found.rows]
        for index, column in enumerate(found.columns)
    }
