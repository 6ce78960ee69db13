"""Recognising headers, units and months. `README.md` beside this file says what each list holds."""

import csv
import functools
import re
import tomllib
import unicodedata
from importlib import resources


def rows_of_words(name: str) -> list[dict[str, str]]:
    text = resources.files(__package__).joinpath(f"{name}.csv").read_text("utf-8")
    return list(csv.DictReader(text.splitlines()))


def _words(name: str) -> dict[str, list[str]]:
    words: dict[str, list[str]] = {}
    for row in rows_of_words(name):
        words.setdefault(row["meaning"], []).append(row["word"])
    return words


def _patterns(name: str) -> dict[str, str]:
    return {meaning: "|".join(words) for meaning, words in _words(name).items()}


def _sizes(name: str) -> dict[str, dict[str, float]]:
    sizes: dict[str, dict[str, float]] = {}
    for row in rows_of_words(name):
        sizes.setdefault(row["meaning"], {})[row["word"]] = float(row["size"])
    return sizes


HEADERS, QUANTITIES, OTHER_UNITS, COLUMNS, MONTHS = map(
    _patterns, ("headers", "quantities", "other_units", "columns", "months")
)
MARKS, UNITS = _words("marks"), _sizes("units")
CODES = tomllib.loads(resources.files(__package__).joinpath("codes.toml").read_text("utf-8"))
# A letter of a script that parts its words with spaces.
LETTER = r"[^\W\d_\u3040-\u9fff\uac00-\ud7af]"
# Only so much of a cell or a line is searched for words.
LONGEST_TEXT = 500


def normal(text: str) -> str:
    """Lower case, with m³ as m3 and every kind of space as one plain space."""
    return " ".join(unicodedata.normalize("NFKC", text).lower().replace("−", "-").split())


@functools.cache
def whole(pattern: str) -> re.Pattern[str]:
    """A pattern that matches only where no letter touches it."""
    return re.compile(rf"(?<!{LETTER})(?:{pattern})(?!{LETTER})")


def says(kind: str, header: str) -> bool:
    return bool(whole(HEADERS[kind]).search(normal(header[:LONGEST_TEXT])))


def quantity_in(text: str) -> str | None:
    """The first of the quantities that are no flow which the text names."""
    plain = normal(text[:LONGEST_TEXT])
    return next((name for name, words in QUANTITIES.items() if whole(words).search(plain)), None)


def decoded(header: str) -> str:
    """A header that is an agency's code, in plain words. Others pass through."""
    codes = CODES["headers"].items()
    plain = "" if unit_sizes("m3s", header) else normal(header[:100]).replace(" ", "_")
    return next((words for code, words in codes if re.fullmatch(code, plain)), header)


def unit_sizes(suffix: str, text: str) -> set[float]:
    """The sizes of the units of this kind that a text names."""
    spellings = UNITS.get(suffix, {}).items()
    return {size for pattern, size in spellings if whole(pattern).search(normal(text))}


def unit_size(suffix: str, text: str) -> float | None:
    """The size of the unit, if the text is nothing but a unit of this kind."""
    spellings = UNITS.get(suffix, {}).items()
    bare = normal(text).strip("()[]., ")
    return next((size for pattern, size in spellings if re.fullmatch(pattern, bare)), None)


def is_unit(text: str) -> bool:
    """Whether the text is nothing but a unit, of any kind."""
    return any(unit_size(suffix, text) for suffix in UNITS)


@functools.lru_cache(maxsize=1024)
def month_number(text: str) -> int | None:
    """From a name, its abbreviation or a Roman numeral."""
    word = normal(text).rstrip(".")
    # Roman numerals are often typed with Cyrillic look-alikes.
    if re.fullmatch("[ivxіх]+", word):
        word = word.replace("і", "i").replace("х", "x")
    if word.isalpha() and len(word) < 11:
        for number, pattern in MONTHS.items():
            if re.match(pattern, word):
                return int(number)
    return None


def familiar_words(text: str) -> int:
    """How many of our non-Latin words and units a text holds: evidence for its encoding."""
    patterns = [*HEADERS.values(), *COLUMNS.values(), *UNITS["m3s"]]
    patterns += QUANTITIES.values()
    found = (match[0] for pattern in patterns for match in whole(pattern).finditer(normal(text)))
    return sum(not word.isascii() for word in found)
