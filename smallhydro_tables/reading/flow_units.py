"""The unit of a gauge file's values."""

import re
from dataclasses import dataclass

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.reading.vocabulary import normal, says, unit_size, unit_sizes, whole

SECONDS: dict[str, float] = {"h": 3600, "hour": 3600, "d": 86_400, "day": 86_400}
SECONDS |= dict.fromkeys(("a", "y", "yr", "year"), 365.25 * 86_400)
MULTIPLES = {"": 1, "thousand": 1e3, "million": 1e6, "mln": 1e6, "billion": 1e9}
CUBIC_METRES = {"m3": 1, "hm3": 1e6, "km3": 1e9, "l": 1e-3, "ml": 1e3, "acre-ft": 1233.48183754752}
EXAMPLES = "m3/s, l/s, cfs, or a volume such as '1e8 m3/year', 'km3/year' or 'million m3'"
_VOLUME = re.compile(
    r"(?:10\^(?P<power>\d\d?)|(?P<times>\d{1,15}(?:\.\d+)?(?:e\d\d?)?)|(?P<word>thousand|million|mln|billion))?"
    r"[ *]*(?P<base>[hk]?m3|m?l|acre-ft) ?(?:(?:/|per) ?(?P<period>[a-z]+))?"
)
# A unit that we recognise as not being a plain flow: a volume, a multiple or a flow per area.
_OTHER_UNIT = whole(
    r"[hkк]?[mм]\^?3|ml/d\w*|acre.?f\w*|mcm|mgd|gpm|тыс|тис|млн|thousands?|millions?|[lл]/(min|h|мин|хв|ч|год)"
)
_SCALED = re.compile(
    r"[sсc]\)? ?[/·*]? ?\(?(km|км)|(тыс|тис|млн|thousands?|1000|10\^?\d)\.? ?([mмlл]|cfs|ft)"
)


@dataclass(frozen=True)
class FlowUnit:
    """The size of a unit: in m3/s, or with `per_step` in m3 during the time that a value covers."""

    size: float
    per_step: bool = False


def stated_unit(unit: str) -> FlowUnit:
    if size := unit_size("m3s", unit):
        return FlowUnit(size)
    found = _VOLUME.fullmatch(normal(unit.replace("10⁸", "1e8").replace("10⁶", "1e6")))
    if not found or found["period"] not in (None, "month", "s", *SECONDS):
        raise InputError(f"unit={unit!r} is not known. Use {EXAMPLES}.")
    times = 10.0 ** int(found["power"] or 0) * float(found["times"] or 1)
    size = times * MULTIPLES[found["word"] or ""] * CUBIC_METRES[found["base"]]
    if found["period"] in (None, "month"):
        return FlowUnit(size, per_step=True)
    return FlowUnit(size / SECONDS.get(found["period"], 1))


def unit_in_file(*texts: str) -> FlowUnit | None:
    """From the first text that speaks of a unit: the column's header, then the lines above it."""
    for text in texts:
        sizes = unit_sizes("m3s", text)
        if len(sizes) > 1:
            raise InputError(
                f"It names more than one unit of flow. Say which applies with --unit: {EXAMPLES}."
            )
        plain = normal(text)
        if _SCALED.search(plain) if sizes else says("volume", text) or _OTHER_UNIT.search(plain):
            raise InputError(
                "It seems to hold volumes or another unit than a plain flow "
                f"({text.strip()[:60]!r}). "
                f"Give the unit with --unit: {EXAMPLES}."
            )
        if sizes:
            return FlowUnit(sizes.pop())
    return None
