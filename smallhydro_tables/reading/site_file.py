"""A site file: TOML, checked key by key."""

import difflib
import math
import re
import tomllib
from pathlib import Path
from typing import Any

from smallhydro_tables.errors import InputError
from smallhydro_tables.reading import text
from smallhydro_tables.reading.sheets import read_bytes

FORMAT = 1
MAX_BYTES = 1_000_000
# The type of each key, by section. The keys before any section are under "".
Keys = dict[str, dict[str, type]]
Site = dict[str, dict[str, Any]]
KINDS = {
    float: "a number such as 0.42, under 1e9",
    str: "text in quotes",
    bool: "true or false",
    list: "a list of points",
}


def read_site(path: Path, keys: Keys, notes: list[str]) -> Site:
    """Each section's values, of the right types."""
    content = text.decode(read_bytes(path, MAX_BYTES), notes)
    try:
        # Spaces copied from a web page or a letter are no spaces to TOML.
        parsed = tomllib.loads(re.sub("[\u00a0\u202f\u3000]", " ", content))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"It is not valid TOML: {error}. Write numbers with a point (0.42), text in straight "
            "quotes, and Windows paths in single quotes."
        ) from None
    stated = parsed.get("format", FORMAT)
    if isinstance(stated, int) and stated > FORMAT:
        raise InputError(f"It has format {stated}. Upgrade smallhydro-tables to read it.")
    site: Site = {"": {}}
    for name, value in parsed.items():
        if not isinstance(value, dict):
            site[""][name] = _typed("", name, value, keys)
        elif name and name in keys:
            site[name] = {key: _typed(name, key, item, keys) for key, item in value.items()}
        else:
            raise InputError(
                f"[{name}] is not a section. Did you mean "
                f"[{_nearest(name, [*filter(None, keys)])}]?"
            )
    return site


def _nearest(name: str, choices: list[str]) -> str:
    longer = [choice for choice in choices if choice.startswith(f"{name.lower()}_")]
    return difflib.get_close_matches(name.lower()[:100], longer or choices, 1, 0)[0]


def _place(section: str) -> str:
    return f"in [{section}]" if section else "at the top, before any section"


def _typed(section: str, key: str, value: Any, keys: Keys) -> Any:
    if key not in keys[section]:
        nearest = _nearest(key, [name for names in keys.values() for name in names])
        home = next(name for name in (section, *keys) if nearest in keys[name])
        where = "" if home == section else f" {_place(home)}"
        raise InputError(f"{key} is not a key {_place(section)}. Did you mean {nearest}{where}?")
    kind = keys[section][key]
    if kind is float and not isinstance(value, bool):
        # "1,500" could be either, so it is not taken.
        plain = isinstance(value, str) and not re.fullmatch(r"\s*[1-9]\d{0,2},\d{3}\s*", value)
        try:
            number = float(value.replace(",", ".") if plain else value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if number == 0 or 1e-9 < abs(number) < 1e9:
            return number
    elif kind is str and type(value) in (str, int):
        return str(value)
    elif kind in (bool, list) and isinstance(value, kind):
        return value
    raise InputError(f"{key} {_place(section)} must be {KINDS[kind]}, not {value!r:.40}.")
