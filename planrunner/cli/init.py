"""`planrunner init`: copy an example plan, with a bench and a scene that fit it."""

import json
import re
from pathlib import Path

import click

from planrunner.cli.options import PATH, format_option
from planrunner.documents.load import load_bench, load_plan
from planrunner.documents.scene import scene_yaml
from planrunner.labfiles.files import Files
from planrunner.mocks.default_scene import scene_for
from planrunner.problems import InputError, Problem, did_you_mean
from planrunner.resources import PLANS, SCHEMAS
from planrunner.writing import unwritable

DRY_RUN = "planrunner dry-run plan.yaml --bench bench.yaml --scene scene.yaml"
_DOCUMENTS = ("plan", "bench", "scene")
_SCENE_HEADING = """\
# yaml-language-server: $schema=schemas/scene.schema.json
#
"""
_OF_AN_EUT = "# What the mock EUT emits in a dry run. Add 6 dB to an `erp` to see the test fail.\n"
_OF_A_BENCH = (
    "# How the mock bench differs from its tables. To simulate a fault, add one of these:\n#   "
    "faults: [{path: bilog, kind: cable, loss: 10 dB}]\n#   site_errors: [{loss: 5 dB}]\n"
)


@click.command()
@click.argument("folder", metavar="[DIR]", type=PATH, default=".")
@click.option(
    "--template",
    default="class-b-3m",
    show_default=True,
    metavar="NAME",
    help="The example plan to start from.",
)
@click.option("--list", "listing", is_flag=True, help="List the templates, and write nothing.")
@format_option("text", "json")
def command(folder: Path, template: str, listing: bool, output_format: str) -> None:
    """Write plan.yaml, bench.yaml and scene.yaml to start from. Nothing is overwritten."""
    templates = {path.stem: path for path in sorted(PLANS.glob("*.yaml"), key=lambda p: p.stem)}
    if listing:
        _list({name: _summary(path) for name, path in templates.items()}, output_format)
        return
    if template not in templates:
        fix = did_you_mean(template, templates)
        raise InputError(Problem(f"there is no template {template!r}", fix))
    written = _write(folder, _contents(templates[template]))
    if output_format == "json":
        click.echo(json.dumps({"files": [str(path) for path in written]}, indent=2))
        return
    for path in written:
        click.echo(f"Wrote {path}")
    where = "" if folder == Path() else f", in {folder}"
    click.echo(f"\nNext{where}:\n  {DRY_RUN}")


def _list(summaries: dict[str, str], output_format: str) -> None:
    if output_format == "json":
        click.echo(json.dumps({"templates": summaries}, indent=2))
        return
    width = max(map(len, summaries))
    for name, summary in summaries.items():
        click.echo(f"{name:{width}}  {summary}")


def _summary(plan: Path) -> str:
    """The line that follows the schema hint and a blank comment."""
    return plan.read_text(encoding="utf-8").splitlines()[2].removeprefix("# ")


def _contents(template: Path) -> dict[str, bytes]:
    """The three documents and all that they name, by their place in the new folder."""
    files = Files()
    plan = load_plan(template, files=files)
    own_bench = PLANS / "benches" / template.name
    load_bench(own_bench if own_bench.exists() else PLANS / "benches" / "mock.yaml", files=files)
    contents = {}
    for (role, *names), file in files.opened.items():
        if role in _DOCUMENTS and file.data:  # not the library's, nor a log yet to be made
            name = names[-1] if names else f"{role}.yaml"
            contents[name] = _moved(file.data, name) if name.endswith(".yaml") else file.data
    contents["plan.yaml"] = _without_made_up_facts(contents["plan.yaml"])
    heading = _SCENE_HEADING + (_OF_A_BENCH if plan.proves_bench else _OF_AN_EUT)
    contents["scene.yaml"] = (heading + scene_yaml(scene_for(plan))).encode()
    for schema in re.findall(rb"schemas/(\w+\.schema\.json)", b"".join(contents.values())):
        contents[f"schemas/{schema.decode()}"] = (SCHEMAS / schema.decode()).read_bytes()
    return contents


def _moved(document: bytes, name: str) -> bytes:
    """A document with the paths in its heading set for its new place."""
    up = "../" * name.count("/")
    text = re.sub(r"\$schema=(\.\./)+", f"$schema={up}", document.decode())
    text = re.sub(r"(?m)^(# Try it: +)[^\r\n]*", rf"\g<1>{DRY_RUN}", text)
    return re.sub(r"\bplans/[\w-]+\.yaml", "plan.yaml", text).encode()


def _without_made_up_facts(plan: bytes) -> bytes:
    """A plan with its example serial, climate and operator commented out: reports print them."""
    return re.sub(rb"(?m)^( *)(serial|environment|report):", rb"\1# \2:", plan)


def _write(folder: Path, contents: dict[str, bytes]) -> list[Path]:
    try:
        new = {name: data for name, data in contents.items() if not (folder / name).exists()}
        taken = [name for name in contents if name not in new and _clashes(folder, name, contents)]
        if taken:
            fix = "Name another folder, or move it away. Nothing was written."
            raise InputError(*(Problem(f"{folder / name} exists already", fix) for name in taken))
        for name, data in new.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with (folder / name).open("xb") as stream:
                stream.write(data)
    except OSError as error:
        fix = "Name a folder that you can write to."
        raise unwritable(error.filename or folder, error, fix) from None
    return [folder / name for name in new]


def _clashes(folder: Path, name: str, contents: dict[str, bytes]) -> bool:
    """A schema or an identical table that is there already may stay. Nothing else may."""
    if name.startswith("schemas/"):
        return False
    return (
        name.removesuffix(".yaml") in _DOCUMENTS or (folder / name).read_bytes() != contents[name]
    )
