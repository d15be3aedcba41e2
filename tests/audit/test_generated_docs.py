import re

import pytest

from planrunner.ci.collect import KINDS
from planrunner.documents.schema_keys import keys_of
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
    for rule in catalogue().values():
        row = next(line for line in page.splitlines() if f"| {rule.clause} | `{rule.id}`" in line)
        assert rule.statement in row
    assert "`polarisations` (error, no pass)" in page


def test_keys_are_listed_with_their_values_and_defaults(generated):
    page = generated[DOCS / "keys.md"]
    assert "| `tests.final.dwell_near_limit` | time; default `15 s` |" in page
    assert "| `tests.site` | `oats`, `sac`, `far`" in page
    assert "| **`tests.waivers.reason`** | text |" in page
    assert "| `tests.range` | `{from, to}` of frequency |" in page


@pytest.mark.parametrize("kind", KINDS)
def test_every_key_has_a_row_or_is_named_in_the_row_of_its_block(generated, kind):
    section = generated[DOCS / "keys.md"].split(f"## {kind.capitalize()}\n")[1].split("\n## ")[0]
    rows = dict(re.findall(r"(?m)^\| \**`(\S+?)`\** (.*)", section))
    for path in keys_of(kind):
        depth = max(n for n in range(len(path) + 1) if not n or ".".join(path[:n]) in rows)
        if depth < len(path):
            row = rows[".".join(path[:depth])]
            assert "the keys of" in row or re.search(rf"[`{{ ]{path[depth]}[`,}}]", row), path
