"""Write docs/clauses.md and docs/keys.md from the rules and the schemas.

Run it after changing either: python tools/generate_docs.py
"""

import re
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import yaml

from planrunner.audit.pages import markdown_table
from planrunner.ci.collect import KINDS
from planrunner.documents.methods import TESTS
from planrunner.documents.schema import keywords_of, schema_named, type_of
from planrunner.documents.schema_keys import Form, SchemaKey, keys_of
from planrunner.rules.catalogue import catalogue
from planrunner.rules.rule import IfWaived, Rule

TOOLS = Path(__file__).resolve().parent
DOCS = TOOLS.parent / "docs"
NOTICE = "<!-- Written by tools/generate_docs.py. Change its sources, and run it again. -->"

CLAUSES_OPENING = """\
# The standard, clause by clause

Clause numbers are those of CISPR 16-2-3:2006.

| Status | Meaning |
| --- | --- |
| Automated | A run does it. |
| Checked | A person does it, and `validate` checks what the plan says about it. |
| Operator | It is left to the operator or the lab. |
| Out of scope | planrunner doesn't do it. |"""

RULES_OPENING = """\
## Rules

A [waived](auditing.md#waivers) rule is a deviation, and the test may pass, unless the rule is
marked "no pass" or "no waiver". A waiver [restricts the verdict](verdicts.md#restrictions), and so
does breaking a rule marked "restricts". A rule marked † needs `--bench` to be checked in full."""

KEYS_OPENING = """\
# Key reference

`a.b` is the key `b` inside `a`, or inside each item of the list `a`. A key in **bold** is required
wherever its block is written; those that a plan may inherit are not marked.
File names are relative to the document's folder. Quantities need [units](input.md#quantities)."""

KeyPath = tuple[str, ...]

_STATUSES = ("automated", "checked", "operator", "out of scope")
_TYPES = {"string": "text", "boolean": "yes/no", None: "any value"}
_IF_WAIVED = {IfWaived.UNMEASURED: "no pass", IfWaived.REFUSED: "no waiver"}
# Blocks whose two keys explain themselves, and so need no rows.
_PAIRS = (("from", "to"), ("frequency", "value"), ("horizontal", "vertical"))


def pages() -> dict[Path, str]:
    blocks = {"clauses.md": _clauses_page(), "keys.md": _keys_page()}
    return {DOCS / name: "\n\n".join([NOTICE, *page]) + "\n" for name, page in blocks.items()}


def _clauses_page() -> Iterator[str]:
    rows = yaml.safe_load((TOOLS / "clauses.yaml").read_text(encoding="utf-8"))
    rules: dict[str, list[Rule]] = {clause: [] for clause, *_ in rows}
    for rule in catalogue().values():
        rules[_row_of(rule, rules)].append(rule)
    yield CLAUSES_OPENING
    yield "## Clauses"
    yield markdown_table(
        ("Clause", "Subject", "Status"),
        ((clause, subject, _status(*status)) for clause, subject, *status in rows),
    )
    yield RULES_OPENING
    yield markdown_table(
        ("Clause", "Rule", "Statement"),
        (_rule_row(rule) for listed in rules.values() for rule in listed),
    )


def _rule_row(rule: Rule) -> tuple[str, ...]:
    marks = (rule.severity, "restricts" if rule.restricts else "", _IF_WAIVED.get(rule.if_waived))
    name = f"`{rule.id}`{'†' if rule.needs_bench else ''} ({', '.join(filter(None, marks))})"
    return rule.clause, name, rule.statement


def _row_of(rule: Rule, clauses: Iterable[str]) -> str:
    """The row of a rule's clause, or of the nearest clause above it."""
    above = [clause for clause in clauses if f"{rule.clause}.".startswith(f"{clause}.")]
    if not above:
        raise SystemExit(
            f"tools/clauses.yaml has no row for {rule.clause}, the clause of {rule.id}"
        )
    return max(above, key=len)


def _status(who: str, remark: str = "") -> str:
    if who not in (*_STATUSES, *TESTS):
        raise SystemExit(f"tools/clauses.yaml names '{who}', which is not a status or a method")
    status = f"Automated by `{who}`" if who in TESTS else who.capitalize()
    return f"**{status}.** {remark}".rstrip()


def _code(words: Iterable[object]) -> str:
    return ", ".join(f"`{word}`" for word in words)


@dataclass(frozen=True)
class _Entry:
    """A key as the page shows it. Equal entries are one key that several blocks have."""

    name: str
    required: bool
    value: str
    meaning: str
    inner: tuple["_Entry", ...]


@dataclass(frozen=True)
class _Block:
    kind: str
    name: str
    entries: tuple[_Entry, ...]


def _keys_page() -> Iterator[str]:
    yield KEYS_OPENING
    shown: dict[_Entry, _Block] = {}
    for kind in KINDS:
        yield f"## {kind.capitalize()}"
        yield schema_named(kind).root["description"]
        rows = _key_rows(_Block(kind, "", tuple(_entries(keys_of(kind), ()))), shown)
        yield markdown_table(("Key", "Value", "Meaning"), rows)


def _entries(keys: Mapping[KeyPath, SchemaKey], block: KeyPath) -> Iterator[_Entry]:
    for path, key in keys.items():
        if path[:-1] != block:
            continue
        inner, shape = tuple(_entries(keys, path)), "block"
        if (names := tuple(each.name for each in inner)) in _PAIRS:
            shape, inner = f"`{{{', '.join(names)}}}` of {inner[-1].value}", ()
        value = " or ".join(dict.fromkeys(_form(form, shape) for form in key.forms))
        for default in [form.rule["default"] for form in key.forms if "default" in form.rule][:1]:
            value += f"; default `{str(default).lower() if isinstance(default, bool) else default}`"
        meaning = re.sub(r"[|<]", r"\\\g<0>", key.description)
        yield _Entry(path[-1], key.required, value, meaning, inner)


def _key_rows(
    block: _Block, shown: dict[_Entry, _Block], left_out: Container[_Entry] = ()
) -> Iterator[tuple[str, ...]]:
    """A block refers to an earlier one for the keys that they share. `shown` says where each is."""
    for entry in (each for each in block.entries if each not in left_out):
        shown.setdefault(entry, block)
        name, meaning = f"{block.name}.{entry.name}".lstrip("."), entry.meaning
        referred: list[_Entry] = []
        for home in dict.fromkeys(shown[each] for each in entry.inner if each in shown):
            shared = [each for each in entry.inner if shown.get(each) is home]
            if len(shared) > 1 and home.name:
                referred += shared
                some = f"{_code(each.name for each in shared)} as in"
                which = "the keys of" if len(shared) == len(home.entries) else some
                owner = "" if home.kind == block.kind else f"a {home.kind}'s "
                meaning += f" It has {which} {owner}`{home.name}`."
        yield f"**`{name}`**" if entry.required else f"`{name}`", entry.value, meaning
        yield from _key_rows(_Block(block.kind, name, entry.inner), shown, referred)


def _form(form: Form, block: str) -> str:
    rule = form.rule
    if keywords := keywords_of(rule):
        words = _code(keywords)
    elif "const" in rule:
        words = _code([rule["const"]])
    elif dimension := rule.get("x-dimension"):
        words = dimension.replace("-", " ") if isinstance(dimension, str) else "quantity"
    elif rule.get("x-file"):
        words = "file"
    elif type_of(rule) == "object":
        words = block
    else:
        words = rule.get("format") or _TYPES.get(type_of(rule)) or str(type_of(rule))
    return f"list: {words}" if form.listed else words


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8", newline="\n")
        print(f"Wrote {path}")
