"""What a gauge file's values are, and their unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.text import say
from smallhydro_tables.reading.table.found import Found
from smallhydro_tables.reading.words.vocabulary import (
    LONGEST_TEXT,
    OTHER_UNITS,
    decoded,
    normal,
    quantity_in,
    says,
    unit_size,
    unit_sizes,
    whole,
)

SECONDS: dict[str, float] = {"h": 3600, "hour": 3600, "d": 86_400, "day": 86_400}
SECONDS |= dict.fromkeys(("a", "y", "yr", "year"), 365.25 * 86_400)
MULTIPLES = {"": 1, "thousand": 1e3, "million": 1e6, "mln": 1e6, "billion": 1e9}
CUBIC_METRES = {"m3": 1, "hm3": 1e6, "km3": 1e9, "l": 1e-3, "ml": 1e3, "acre-ft": 1233.48183754752}
EXAMPLES = (
    "m3/s, l/s, cfs, a volume such as '1e8 m3/year' or 'million m3', or mm/day with --area-km2"
)
_VOLUME = re.compile(
    r"(?:10\^(?P<power>\d\d?)|(?P<times>\d{1,15}(?:\.\d+)?(?:e\d\d?)?)|(?P<word>thousand|million|mln|billion))?"
    r"[ *]*(?P<base>[hk]?m3|m?l|acre-ft) ?(?:(?:/|per) ?(?P<period>[a-z]+))?"
)
# A unit that we recognise as not being a plain flow: a volume, a multiple or a flow per area.
_OTHER_UNIT = whole(
    r"[hkк]?[mм]\^?3|ml/d\w*|acre.?f\w*|mcm|mgd|gpm|тыс|тис|млн|thousands?|millions?|[lл]/(min|h|мин|хв|ч|год)"
)
_SCALED = re.compile(r"(тыс|тис|млн|thousands?|1000|10\^?\d)\.? ?([mмlл]|cfs|ft)")

_PER_AREA = re.compile(r"[sсc](ec|ек)?( ?-1)?\)? ?[/·*._]? ?\(?(km|км)")
_DEPTH = whole(
    r"(?:mm|мм)(?: ?[/_ ] ?(?:per "
    r")?(d|day|j|jour|сут\w*|доб\w*|h|hr|hour|a|y|yr|year|год|рік)(?: ?-1)?)?"
)
_PERIODS = {"d": "d", "j": "d", "с": "d", "д": "d", "h": "h"}
# A unit stands in brackets, after a comma or "in", or at the end. After a number it is a value's.
_UNIT_PLACE = r"(?:^|[(\[,:_]|\b(?:in|en|в|у) |(?<![\d ]) )\s*(?:{})\s*(?:$|[)\],])"


@dataclass(frozen=True)
class FlowUnit:
    """The size of a unit: in m3/s, or with `per_step` in m3 during the time that a value covers."""

    size: float
    per_step: bool = False
    name: str = field(default="m3/s", compare=False)


def stated_unit(unit: str, area_km2: float | None = None) -> FlowUnit:
    if size := unit_size("m3s", unit):
        return FlowUnit(size, name=unit)
    if runoff := _runoff_unit(f"runoff {unit}", area_km2):
        return runoff
    found = _VOLUME.fullmatch(normal(unit.replace("10⁸", "1e8").replace("10⁶", "1e6")))
    if not found or found["period"] not in (None, "month", "s", *SECONDS):
        raise InputError(f"unit={unit!r} is not known. Use {EXAMPLES}.")
    times = 10.0 ** int(found["power"] or 0) * float(found["times"] or 1)
    size = times * MULTIPLES[found["word"] or ""] * CUBIC_METRES[found["base"]]
    if found["period"] in (None, "month"):
        return FlowUnit(size, True, unit)
    return FlowUnit(size / SECONDS.get(found["period"], 1), name=unit)


def is_runoff(text: str) -> bool:
    """Whether it speaks of a depth of runoff, or of a flow for each square kilometre."""
    plain = normal(text)
    if unit_sizes("m3s", text):
        return bool(_PER_AREA.search(plain))
    is_depth = _DEPTH.search(re.sub(r"yyyy.?mm|dd.?mm|mm.?dd|hh.?mm|\d ?(mm|мм)", "", plain))
    return bool(is_depth or "модуль" in plain) and not quantity_in(text)


def other_quantity(text: str) -> str | None:
    """What a header holds, if its words or its unit say that it is no flow."""
    if unit_sizes("m3s", text) or is_runoff(text):
        return None
    units = OTHER_UNITS.items()
    plain = normal(text[:LONGEST_TEXT])
    by_unit = (
        name
        for name, unit in units
        if re.search(_UNIT_PLACE.format(unit), plain) and len(plain) > 1
    )
    named = quantity_in(text)
    if named == "a water level" and says("flow", text):
        # "Flow at the level gauge" is a flow.
        named = None
    return named or next(by_unit, None)


class NotAFlowError(InputError):
    text = ""


def not_a_flow(text: str, quantity: str | None) -> InputError:
    error = NotAFlowError(
        f"No column is named as a flow: {text.strip()[:80]!r} is {quantity}. If another one "
        "holds it, pass --column. If this label is wrong, pass both --column and --unit."
    )
    error.text = decoded(text)
    return error


def _runoff_unit(text: str, area_km2: float | None) -> FlowUnit | None:
    if not is_runoff(text):
        return None
    sizes, depth = unit_sizes("m3s", text), _DEPTH.search(normal(text))
    if area_km2 is None or not (sizes or depth):
        raise InputError(
            f"It holds runoff in mm or for each km², not a flow ({text.strip()[:60]!r}). Give the "
            "catchment's area with --area-km2, and any other unit with --unit, such as l/s/km2."
        )
    if sizes:
        return FlowUnit(
            sizes.pop() * area_km2, name=say("flow for each km² of {area:g}", area=area_km2)
        )
    seconds = SECONDS[_PERIODS.get(depth[1][0], "a")] if depth and depth[1] else None
    return FlowUnit(
        1000 * area_km2 / (seconds or 1), not seconds, say("mm over {area:g} km²", area=area_km2)
    )


def _unit_in(lines: Sequence[str], area_km2: float | None) -> FlowUnit | None:
    plain = [line for line in lines if not is_runoff(line)]
    sizes = {size for line in plain for size in unit_sizes("m3s", line)}
    if len(sizes) > 1:
        raise InputError(
            f"It names more than one unit of flow. Say which applies with --unit: {EXAMPLES}."
        )
    for line in plain:
        text = normal(line)
        if _SCALED.search(text) if sizes else says("volume", line) or _OTHER_UNIT.search(text):
            raise InputError(
                "It seems to hold volumes or another unit than a plain flow "
                f"({line.strip()[:60]!r}). "
                f"Give the unit with --unit: {EXAMPLES}."
            )
    if sizes:
        return FlowUnit(size := sizes.pop(), name={1: "m3/s", 0.001: "l/s"}.get(size, "cfs"))
    return next((_runoff_unit(line, area_km2) for line in lines if is_runoff(line)), None)


def _evidence(table: Found) -> list[list[str]]:
    """The texts that may say what the values are, most telling first."""
    # ZRXP files run their keys and values together.
    titles = re.sub(r"\b(CUNIT|CNAME)", r"\n\1: ", table.titles.replace("|*|", "\n"))
    lines = [
        line.strip("# ") for line in titles.split("\n") if not says("about_gauge", line.strip("# "))
    ]
    declaring = [line for line in lines if says("declares", line[:30])]
    declaring = [
        re.sub(r"(?<=^CNAME: ).*", lambda found: decoded(found[0]), line) for line in declaring
    ]
    # "Mean rainfall: 800" describes the catchment.
    headings = [
        line
        for line in lines
        if unit_sizes("m3s", line) or not re.search(r"[:=] *[-+]?\d[\d.,]*( \S+){0,2}$", line)
    ]
    return [[table.header], table.beside.split("\n"), declaring, headings]


def require_flow(table: Found) -> None:
    """Refuse a table whose header, or else whose titles, name another quantity."""
    header, beside, declaring, headings = _evidence(table)
    for lines in ([*header, *beside], declaring, headings):
        others = [(line, name) for line in lines if (name := other_quantity(line))]
        flows = [
            line
            for line in lines
            if not other_quantity(line)
            and (says("flow", line) or says("runoff", line) or unit_sizes("m3s", line))
        ]
        if others and (not flows or any(line in beside for line, _ in others)):
            raise not_a_flow(*others[0])
        if flows:
            return


def unit_in_file(table: Found, area_km2: float | None) -> FlowUnit | None:
    units = (_unit_in(lines, area_km2) for lines in _evidence(table))
    return next(filter(None, units), None)
