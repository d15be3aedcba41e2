"""From a file's bytes to its text, however an editor or an instrument saved it."""

import codecs
import re
from dataclasses import dataclass, replace

from planrunner.labfiles.files import InputFile
from planrunner.problems import InputError, Position, Problem, Severity

_MARKS = (  # UTF-32's little-endian mark begins with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "UTF-32-LE"),
    (codecs.BOM_UTF32_BE, "UTF-32-BE"),
    (codecs.BOM_UTF16_LE, "UTF-16-LE"),
    (codecs.BOM_UTF16_BE, "UTF-16-BE"),
    (codecs.BOM_UTF8, "UTF-8"),
)
_WESTERN, _CYRILLIC = "Windows-1252", "Windows-1251"
# Those two pages agree on µ, °, ±, dashes and quotes, so these need no warning outside a word.
_DISPUTED = re.compile(
    rb"[\x81\x83\x88\x8a\x8c-\x90\x98\x9a\x9c-\x9f\xa1\xa2\xa5\xa8\xaf\xb8\xb9\xbf-\xff]"
    rb"|[A-Za-z][\x86\x87\x94\xa3\xa4\xb1\xb3\xb6\xbc-\xbe][a-z]|[\xa1-\xbe]{4}"
    rb"|[A-Za-z][\x82\x84]"
)
_WORD = re.compile(rb"[A-Za-z\xc0-\xff]{2,}")
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1f]")
# The bytes of an everyday character, in the code pages that take two for one.
_EVERYDAY = {
    "gbk": re.compile(rb"[\xa1-\xa9\xb0-\xd7][\xa1-\xfe]"),  # Korean has the same ranges
    "cp949": re.compile(rb"[\xa1-\xa9\xb0-\xc8][\xa1-\xfe]"),
    "cp932": re.compile(rb"[\x81-\x98].", re.S),
    "cp950": re.compile(rb"[\xa1-\xc6].", re.S),
}
_SIGNS = "§°±µ½×·–—«»…®©™\xa0".encode(_WESTERN)
_UNLIKE_WESTERN = re.compile(
    r"[\ufffdƒ¦¤‡ˆ˜]|(?:(?![–—…«»„“”\xa0])[^\x00-\x7f]){4}"
    r"|[À-ÖÙ-Þ][¯±¶¸¹¼-¿]|[¯¶¸¼-¾][À-ÖÙ-Þ]"  # half-width katakana
)
_UNLIKE_CYRILLIC = re.compile(r"[\ufffd¦¤¬¶]|[А-я][±°·»©®§][А-я]|[а-я][А-Я]{2}|[А-Я]{3}[а-я][А-Я]")
_LOWER, _LETTER = "[a-zà-öø-ÿšœž]", "[A-Za-zÀ-ÖØ-öø-ÿŠšŒœŽžŸ]"
# What no language of the guessed page writes, but the letters of another page turn into.
_NEVER = {
    _WESTERN: re.compile(
        r"\ufffd|[¢-¦¨¬¯][¢-¯À-ÿ]|[¢-¯À-ÿ][¢¤-¦¨¬¯]"  # code page 866
        rf"|{_LETTER}[¢-¥¨¬¯¸¹³¼¾¿¡ˆ˜†‡‰ƒ]{_LOWER}{{2}}|\B[£¥¯]{_LOWER}{{3}}"  # Central European
        r"|(?<![\w-])[ðÐ]\w|þ(?![aeiouyáéíóúýæöjrv.])|ðý\b|ý\w+ý\w+ý"  # Turkish, unlike Icelandic
    ),
    _CYRILLIC: re.compile(
        r"\ufffd|[¤¦¬][Ѐ-ґ]|[Ѐ-ґ][¤¦¬]|[а-яў][ЁҐЄЇЈ]\B|[Ѐ-ґ][«®§][а-яў]"  # code page 866
        r"|Ґ[\xa0\xad«]|\xad\xa0|\B[’”™†‡‰][ўЈҐЁЄЇ]"  # the same
        r"|\b[а-я][А-Я]{4}|[а-я]Ь|[а-я][ЭЮЯ]\b"  # KOI8-R and Greek
    ),
}
# The accented letters that each language takes from Windows-1252. A word keeps to one language.
_ALPHABETS = (
    *("àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíóúüñ", "àáâãçéêíóôõúü", "àèéìíîòóùú", "àçèéíïòóúü"),
    *("æøåéèêóòô", "åäöéüõšž", "áðéíóúýþæöø", "áéíóúýšžäô", "áéíóúèëïöü", "çöüâîû"),
)
_SAMPLE = 4096
_RESAVE = "Save it as UTF-8 text."


@dataclass(frozen=True)
class Decoded:
    text: str  # with no byte-order mark, and every line ended by \n
    encoding: str
    warnings: tuple[Problem, ...] = ()
    garbled: Problem | None = None  # set if only its ASCII characters can be trusted


def decode(file: InputFile) -> Decoded:
    """Read a file as text. A code page that had to be guessed comes with a warning."""
    encoding = _marked(file.data) or _unmarked(file.data)
    legacy = encoding in (_WESTERN, _CYRILLIC)
    try:
        text = file.data.decode(encoding, "replace" if legacy else "strict")
    except UnicodeDecodeError as error:
        line = file.data[: error.start].decode(encoding, "replace").count("\n") + 1
        message = f"this starts as {encoding} text, but is damaged or in another encoding here"
        raise InputError(Problem(message, _RESAVE, Position(file.name, line))) from None
    if len(_CONTROL.findall(text[:_SAMPLE])) > 1 + len(text[:_SAMPLE]) / 50:
        raise InputError(Problem("this is not a text file", _RESAVE, Position(file.name)))
    # Ctrl-Z ends the files of some old instruments.
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if legacy and _is_another_page(file.data[: 256 * _SAMPLE], encoding):
        line = next(at for at, each in enumerate(text.split("\n"), 1) if not each.isascii())
        message = f"this file is not UTF-8, and doesn't read as {_WESTERN} or {_CYRILLIC} either"
        problem = Problem(message, _RESAVE, Position(file.name, line))
        return Decoded(text, encoding, (replace(problem, severity=Severity.WARNING),), problem)
    return Decoded(text, encoding, _guess_warnings(file, encoding) if legacy else ())


def _marked(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def _unmarked(data: bytes) -> str:
    sample = data[:_SAMPLE]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 6 and min(even, odd) <= max(even, odd) / 20:
        return "UTF-16-BE" if even > odd else "UTF-16-LE"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return _code_page(data)
    return "UTF-8"


def _code_page(data: bytes) -> str:
    """A Cyrillic word has only high bytes; a Western one has a few among ASCII letters."""
    words = [word for word in _WORD.findall(data[: 256 * _SAMPLE]) if not word.isascii()]
    cyrillic = sum(min(word) >= 0xC0 for word in words)
    return _CYRILLIC if cyrillic > len(words) / 2 else _WESTERN


def _is_another_page(data: bytes, guess: str) -> bool:
    """A few words can't show which other page it is, so none of them is guessed."""
    lines = b"\n".join(line for line in data.splitlines() if not line.isascii())
    if lines.translate(None, _SIGNS).isascii():
        return False
    if any(_reads_well(lines, page) for page in _EVERYDAY):
        return True
    # Western words have accents here and there, and Cyrillic ones have no symbols inside.
    text = lines.decode(guess, "replace")
    if _NEVER[guess].search(text) or (guess == _WESTERN and _mixes_alphabets(text)):
        return True
    unlikely = _UNLIKE_WESTERN if guess == _WESTERN else _UNLIKE_CYRILLIC
    return bool(unlikely.search(text)) and any(_decoded(lines, page) for page in _EVERYDAY)


def _mixes_alphabets(text: str) -> bool:
    words = set(re.findall(f"{_LETTER}{{2,}}", text.lower()))
    accents = ({letter for letter in word if not letter.isascii()} for word in words)
    return any(not any(map(each.issubset, _ALPHABETS)) for each in accents)


def _decoded(data: bytes, page: str) -> str:
    try:
        return data.decode(page)
    except UnicodeDecodeError:
        return ""


def _reads_well(data: bytes, page: str) -> bool:
    """Whether it is mostly everyday characters, and not just the ’s or ÇÃ of a Western word."""
    text = _decoded(data, page)
    runs = list(re.finditer(r"[^\x00-\x7f]+", text))
    pairs = [character.encode(page, "replace") for run in runs for character in run[0]]
    if sum(bool(_EVERYDAY[page].fullmatch(pair)) for pair in pairs) <= 0.7 * len(pairs):
        return False
    return any(
        len(run[0]) > 1
        or (min(run[0].encode(page, "replace")) > 0x7F and not text[run.end() :][:1].isalpha())
        for run in runs
    )


def _guess_warnings(file: InputFile, encoding: str) -> tuple[Problem, ...]:
    disputed = _DISPUTED.search(file.data)
    if not disputed:
        return ()
    start = file.data.rfind(b"\n", 0, disputed.start()) + 1
    sample = file.data[max(start, disputed.start() - 20) : disputed.start() + 20].splitlines()[0]
    return (
        Problem(
            f"this file is not UTF-8; taken as {encoding}, it reads "
            f"{sample.decode(encoding, 'replace').strip()!r}",
            "If that is garbled, save the file as UTF-8.",
            Position(file.name, file.data.count(b"\n", 0, start) + 1),
            Severity.WARNING,
        ),
    )
