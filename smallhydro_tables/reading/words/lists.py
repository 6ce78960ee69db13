"""The lists of words, as patterns and as sizes."""

import csv
import functools
import re
import tomllib
import unicodedata
from importlib import resources

# A letter of a script that parts its words with spaces.
LETTER = r"[^\W\d_\u3040-\u9fff\uac00-\ud7af]"
# Only so much of a cell or a line is searched for words.
LONGEST_TEXT = 500


def _text(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text("utf-8")


def _words(name: str) -> dict[str, list[str]]:
    words: dict[str, list[str]] = {}
    for row in csv.DictReader(_text(f"{name}.csv").splitlines()):
        words.setdefault(row["meaning"], []).append(row["word"])
    return words


def _patterns(name: str) -> dict[str, str]:
    return {meaning: "|".join(words) for meaning, words in _words(name).items()}


def _sizes(name: str) -> dict[str, dict[str, float]]:
    sizes: dict[str, dict[str, float]] = {}
    for row in csv.DictReader(_text(f"{name}.csv").splitlines()):
        sizes.setdefault(row["meaning"], {})[row["word"]] = float(row["size"])
    return sizes


HEADERS, QUANTITIES, OTHER_UNITS, COLUMNS, MONTHS = map(
    _patterns, ("headers", "quantities", "other_units", "columns", "months")
)
MARKS, UNITS, FLOW_UNITS = _words("marks"), _sizes("units"), _sizes("flow_units")
CODES = tomllib.loads(_text("codes.toml"))


def tidied(text: str) -> str:
    """With m³ as m3, 10⁶ as 10^6, and every kind of space as one plain space."""
    text = re.sub("(?<=10)(?=[⁻⁺]?[⁰¹²³⁴-⁹])", "^", text).replace("İ", "I")
    return " ".join(unicodedata.normalize("NFKC", text).replace("−", "-").split())


def normal(text: str) -> str:
    return tidied(text).lower()


@functools.cache
def whole(pattern: str) -> re.Pattern[str]:
    """A pattern that matches only where no letter touches it."""
    return re.compile(rf"(?<!{LETTER})(?:{pattern})(?!{LETTER})")
