import pytest

from planrunner.rules.catalogue import catalogue
from tools.generate_docs import DOCS, pages


@pytest.fixture(scope="module")
def generated():
    return pages()


@pytest.mark.parametrize("name", ["clauses.md", "keys.md"])
def test_the_page_has_not_drifted(generated, name):
    written = (DOCS / name).read_text(encoding="utf-8")
    up_to_date = written == generated[DOCS / name]
    assert up_to_date, "Run: python tools/generate_docs.py"


def test_each_rule_is_listed_at_its_clause_and_with_its_statement(generated):
    page = generated[DOCS / "clauses.md"]
    assert all(page.count(f"`{rule}`") >= 2 for rule in catalogue())
    row = next(line for line in page.splitlines() if line.startswith("| 7.2.3 |"))
    assert "`far-field`" in row


def test_keys_are_listed_with_their_values_and_defaults(generated):
    page = generated[DOCS / "keys.md"]
    assert "| `tests.final.dwell_near_limit` | time (`1 s`) | `15 s` |" in page
    assert "| `tests.site` | `oats`, `sac`, `far`" in page
    assert "| **`waivers.reason`** | text |" in page
