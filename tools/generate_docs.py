"""Write docs/clauses.md and docs/keys.md from the rules and the schemas.

Run it after changing either: python tools/generate_docs.py
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import yaml

from planrunner.audit.pages import markdown_table
from planrunner.ci.collect import KINDS
from planrunner.documents.methods import TESTS
from planrunner.documents.schema import keywords_of, schema_named, type_of
from planrunner.documents.schema_keys import Form, SchemaKey, keys_of
from planrunner.rules.catalogue import catalogue
from planrunner.rules.rule import Rule

TOOLS = Path(__file__).resolve().parent
DOCS = TOOLS.parent / "docs"
NOTICE = "<!-- Written by tools/generate_docs.py. Change its sources, and run it again. -->"

CLAUSES_OPENING = """\
# The standard, clause by clause

Clause numbers are those of CISPR 16-2-3:2006.

| Status | Meaning |
| --- | --- |
| automated | A run does it. Any rules listed check what the plan states. |
| checked | A person does it, and `validate` checks the plan's account of it. |
| operator | It is left to the operator or the lab. |
| out of scope | planrunner doesn't do it. |"""

RULES_OPENING = """\
## Rules

The last column says what a [waiver](auditing.md#waivers) achieves. A rule marked † is checked in
full only with `--bench`, and in every run.
A waiver [restricts the verdict](verdicts.md#restrictions),
and so does any breach of a rule marked "restricts"."""

KEYS_OPENING = """\
# Key reference

Every key of every document. `a.b` is the key `b` inside `a`, or inside each item of the list `a`.
A key in **bold** is required wherever its block is written. Those that a plan needs but may
inherit, such as `tests`, are not marked: [Plans](plans.md) shows them."""

KeyPath = tuple[str, ...]

_STATUSES = ("automated", "checked", "operator", "out of scope")
_TYPES = {"string": "text", "object": "block", "boolean": "true or false", None: "any value"}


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
        ("Clause", "Subject", "Status", "How", "Rules"),
        (
            (clause, subject, *_status(who, how), _code(rule.id for rule in rules[clause]))
            for clause, subject, who, how in rows
        ),
    )
    yield RULES_OPENING
    yield markdown_table(
        ("Rule", "Clause", "Severity", "Statement", "If waived"),
        (_rule_row(rule) for listed in rules.values() for rule in listed),
    )


def _rule_row(rule: Rule) -> tuple[str, ...]:
    name = f"`{rule.id}` †" if rule.needs_bench else f"`{rule.id}`"
    severity = f"{rule.severity}, restricts" if rule.restricts else rule.severity
    return name, rule.clause, severity, rule.statement, rule.if_waived


def _row_of(rule: Rule, clauses: Iterable[str]) -> str:
    """The row of a rule's clause, or of the nearest clause above it."""
    above = [clause for clause in clauses if f"{rule.clause}.".startswith(f"{clause}.")]
    if not above:
        raise SystemExit(
            f"tools/clauses.yaml has no row for {rule.clause}, the clause of {rule.id}"
        )
    return max(above, key=len)


def _status(who: str, how: str) -> tuple[str, str]:
    if who in _STATUSES:
        return who, how
    if who in TESTS:
        return "automated", f"The method `{who}`. {how}"
    raise SystemExit(f"tools/clauses.yaml names '{who}', which is neither a status nor a method")


def _code(words: Iterable[object]) -> str:
    return ", ".join(f"`{word}`" for word in words)


def _keys_page() -> Iterator[str]:
    yield KEYS_OPENING
    for kind in KINDS:
        yield f"## {kind.capitalize()}"
        yield schema_named(kind).root["description"]
        yield markdown_table(("Key", "Value", "Default", "Meaning"), _key_rows(keys_of(kind)))


def _key_rows(keys: Mapping[KeyPath, SchemaKey]) -> Iterator[tuple[str, ...]]:
    """A block with the same keys as an earlier one refers to it."""
    first_with: dict[object, KeyPath] = {}
    referred: set[KeyPath] = set()
    for path, key in keys.items():
        if any(path[:length] in referred for length in range(len(path))):
            continue
        *row, meaning = _key_row(".".join(path), key)
        inner = tuple(
            _key_row(".".join(other[len(path) :]), keys[other])
            for other in keys
            if other != path and other[: len(path)] == path
        )
        if len(inner) > 2 and first_with.setdefault(inner, path) != path:
            referred.add(path)
            meaning += f" Its keys are those of `{'.'.join(first_with[inner])}`."
        yield (*row, meaning)


def _key_row(name: str, key: SchemaKey) -> tuple[str, ...]:
    forms = " or ".join(dict.fromkeys(map(_form, key.forms)))
    defaults = (form.rule["default"] for form in key.forms if "default" in form.rule)
    default = next(
        (str(each).lower() if isinstance(each, bool) else each for each in defaults), None
    )
    return (
        f"**`{name}`**" if key.required else f"`{name}`",
        forms,
        "" if default is None else f"`{default}`",
        re.sub(r"[|<]", r"\\\g<0>", key.description),
    )


def _form(form: Form) -> str:
    rule = form.rule
    if keywords := keywords_of(rule):
        words = _code(keywords)
    elif "const" in rule:
        words = _code([rule["const"]])
    elif dimension := rule.get("x-dimension"):
        words = dimension.replace("-", " ") if isinstance(dimension, str) else "quantity"
        words += "".join(f" (`{example}`)" for example in rule.get("examples", ())[:1])
    elif rule.get("x-file"):
        words = "file name"
    else:
        words = rule.get("format") or _TYPES.get(type_of(rule)) or str(type_of(rule))
    return f"list: {words}" if form.listed else words


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8", newline="\n")
        print(f"Wrote {path}")
