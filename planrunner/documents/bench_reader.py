"""From a bench's file to a Bench."""

from planrunner.documents.bench import (
    TRANSDUCERS,
    Bench,
    Element,
    Instrument,
    SignalPath,
    SiteRecord,
    SystemChecks,
)
from planrunner.documents.chain import build_element
from planrunner.documents.convert import Section
from planrunner.documents.document import Document
from planrunner.documents.run_files import RESULT, run_named
from planrunner.labfiles.files import Files, InputFile
from planrunner.problems import InputError, Problem, Severity, did_you_mean
from planrunner_hal.registry import check_port, check_specs
from planrunner_hal.specs import InstrumentSpec
from planrunner_hal.terms import Span


def read_bench(file: InputFile, files: Files) -> Bench:
    document = Document.read(file, "bench", files)
    document.makers[Instrument] = lambda section: _instrument(document, section)
    document.makers[SignalPath] = lambda section: _path(document, section)
    document.makers[SiteRecord] = lambda section: _site(document, section)
    document.makers[SystemChecks] = lambda section: _system_checks(document, section)
    sections: list[Section] = document.root.get("paths", [])
    _check_paths(document, sections)
    if document.is_sound(document.root, "instruments"):
        _check_instruments(document, document.root["instruments"], sections)
    return document.finish(document.build(Bench, document.root))


def _site(document: Document, section: Section) -> SiteRecord | None:
    text = section.get("validation", "")
    run = run_named(text, section.file, document.files) if text else None
    if text.endswith(RESULT) and not run:
        message = f"validation: can't read {text}, so nothing shows that the site passed"
        fix, position = (
            "Give its path relative to the bench's folder.",
            section.source.at("validation"),
        )
        document.problems.append(Problem(message, fix, position, Severity.WARNING))
    return document.build(SiteRecord, section, run=run)


def _system_checks(document: Document, section: Section) -> SystemChecks | None:
    if "log" not in section:
        return None
    log = document.files.log_beside(section.file, section["log"], section.source.at("log"))
    return document.build(SystemChecks, section, log=log)


def _spec(document: Document, section: Section) -> InstrumentSpec | None:
    return document.build(InstrumentSpec, section, options=dict(section.get("options", {})))


def _instrument(document: Document, section: Section) -> Instrument | None:
    return document.build(Instrument, section, spec=_spec(document, section))


def _path(document: Document, section: Section) -> SignalPath | None:
    elements = (_element(document, each, section.get("range")) for each in section.get("chain", []))
    return document.build(SignalPath, section, chain=tuple(filter(None, elements)))


def _element(document: Document, section: Section, used: Span | None) -> Element | None:
    if not document.is_sound(section):
        return None
    try:
        element, warnings = build_element(
            section, section.source, section.file, document.files, used
        )
    except InputError as error:
        document.problems += error.problems
        return None
    document.problems += warnings
    return element


def _check_paths(document: Document, paths: list[Section]) -> None:
    document.refuse_repeats(paths, "id")
    for path in paths:
        kinds = [element.get("kind") for element in path.get("chain", [])]
        count = sum(kind in TRANSDUCERS for kind in kinds)
        if kinds and None not in kinds and count != 1:
            document.error(
                f"this chain has {count or 'no'} antennas or current probes",
                "Give each path exactly one.",
                path.source.at("chain"),
            )
        elif "loop" in path and count and "current-probe" not in kinds:
            message = "`loop` applies only to a path with a current probe"
            document.error(message, "Remove it.", path.source.at("loop"))


def _check_instruments(document: Document, instruments: Section, paths: list[Section]) -> None:
    specs = {role: spec for role, each in instruments.items() if (spec := _spec(document, each))}
    for role, each in instruments.items():
        if "latency" in each and (role == "operator" or each.get("driver") == "manual"):
            message = "a latency is for an instrument that answers requests, not for a person"
            document.error(message, "Remove it.", each.source.at("latency"))
    faults = check_specs(specs)
    for fault in faults:
        fix = (
            did_you_mean(fault.word, fault.choices) if fault.word and fault.choices else fault.mend
        )
        document.error(fault.message, fix, instruments.source.at(*fault.keys))
    if faults:
        return
    for path in paths:
        if "switch" in path and (fix := check_port(specs, path["switch"])):
            message = f"switch: the port {path['switch']!r} can't be selected"
            document.error(message, fix, path.source.at("switch"))
