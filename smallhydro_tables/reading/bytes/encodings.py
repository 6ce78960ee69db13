"""The text of a file's bytes, in whatever encoding it was saved."""

import codecs
import itertools
import re

import charset_normalizer

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.text import say
from smallhydro_tables.reading.words.vocabulary import familiar_words

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = ("cp1251", "cp1252", "cp1254", "cp866", "koi8_u", "gb18030", "cp932", "cp949", "big5")
SAMPLE_CHARACTERS = 200_000


def decode(data: bytes, notes: list[str], stated: str | None = None) -> str:
    """Text with plain line feeds. A guessed encoding is noted."""
    encoding = next((name for mark, name in MARKS if data.startswith(mark)), stated)
    if encoding is None and data[:400].count(0) > len(data[:400]) / 8:
        encoding = "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(
            say(
                "encoding={stated!r} is not known. Use one such as {names}.",
                stated=stated,
                names=", ".join(CODE_PAGES),
            )
        ) from None
    except UnicodeError:
        if encoding and encoding == stated:
            raise InputError(
                say("It is not {stated} text. Give another --encoding, or none.", stated=stated)
            ) from None
        if encoding:
            raise InputError(
                say("It is damaged, or is not text. Save it again as CSV or XLSX.")
            ) from None
        # Text in a code page is almost never valid UTF-8, so a few bad bytes are only damage.
        foreign = re.sub("[\0-\x7f]+", "", data[:SAMPLE_CHARACTERS].decode(errors="replace"))
        is_damaged = foreign.count("\ufffd") * 2 < len(foreign)
        encoding = "utf-8" if is_damaged else _code_page(data)
        notes.append(
            say("Read the text as UTF-8, with some bytes unreadable.")
            if is_damaged
            else say("Read the text as {encoding}; --encoding changes that.", encoding=encoding)
        )
        text = data.decode(encoding, errors="replace")
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(say("It is not a text file or a workbook. Save it as CSV or XLSX."))
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _code_page(data: bytes) -> str:
    """Known words decide, since a header is too short for statistics. Else the detector does."""
    foreign = (line for line in data[:SAMPLE_CHARACTERS].splitlines() if not line.isascii())
    sample = b"\n".join(itertools.islice(foreign, 200))[:20_000]
    scores = [familiar_words(sample.decode(page, errors="replace")) for page in CODE_PAGES]
    if max(scores):
        return CODE_PAGES[scores.index(max(scores))]
    if not re.search(rb"[\x80-\xff]{3}", sample):
        return "cp1252"
    best = charset_normalizer.from_bytes(sample, cp_isolation=list(CODE_PAGES[:2])).best()
    return best.encoding if best else CODE_PAGES[0]
