"""The HTML report in a real browser."""

import io

import pytest
from pypdf import PdfReader

from tests.browser import chromium
from tests.report.reading import write
from tests.report.samples import CROWDED, FAILING, INCONCLUSIVE, PASSING


@pytest.fixture(scope="module")
def browser():
    with chromium() as opened:
        yield opened


@pytest.fixture
def page(browser):
    with browser.new_context(offline=True, viewport={"width": 1280, "height": 800}) as context:
        yield context.new_page()


@pytest.mark.parametrize("run", [PASSING, INCONCLUSIVE, CROWDED])
def test_opens_with_no_error_and_no_request(tmp_path, page, run):
    address = write(tmp_path, "html", run).as_uri()
    requests, complaints = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.goto(address)
    assert (requests, complaints) == ([address], [])
    assert page.locator(".banner strong").first.inner_text() == f"{run.verdict.upper()} (SIMULATED)"
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_tables_sort_by_value(tmp_path, page):
    page.goto(write(tmp_path, "html", FAILING).as_uri())
    table = page.locator("table", has_text="Final measurements")
    margins = table.locator("tbody td:nth-last-child(2)")
    table.get_by_text("Margin").click()
    assert margins.all_inner_texts() == ["−1.30", "+2.00", "+9.50", "+10.00"]
    table.get_by_text("Margin").press("Enter")
    assert margins.all_inner_texts() == ["+10.00", "+9.50", "+2.00", "−1.30"]
    table.get_by_text("Condition").click()
    assert margins.all_inner_texts() == ["+10.00", "+9.50", "−1.30", "+2.00"]


def test_every_printed_page_says_simulated(tmp_path, page):
    page.goto(write(tmp_path, "html", FAILING).as_uri())
    sheets = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True))).pages
    assert len(sheets) > 3
    assert all("SIMULATED" in "".join(sheet.extract_text().split()) for sheet in sheets)
