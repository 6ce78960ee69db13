"""The unit of a table's values: the one that was given, or the one that the file names."""

import math
import re
from dataclasses import dataclass, field

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.text import say
from smallhydro_tables.reading.meaning.leftovers import leftover, leftover_in_title
from smallhydro_tables.reading.meaning.quantity import evidence, is_runoff
from smallhydro_tables.reading.table.found import Found
from smallhydro_tables.reading.words.flow_units import Unit, power_of_ten, units_in, whole_unit
from smallhydro_tables.reading.words.lists import normal
from smallhydro_tables.reading.words.vocabulary import quantity_in, says

EXAMPLES = say(
    "m3/s, l/s, cfs, m3/h, a volume such as '1e8 m3/year' or 'million m3', or mm/day with "
    "--area-km2"
)
USUAL_NAMES = {1: say("m3/s"), 0.001: say("l/s"), 0.028316846592: say("cfs")}


@dataclass(frozen=True)
class FlowUnit:
    """`size` is in m3/s, or in m3 for each `per`: a "month", or the "step" that a value covers."""

    size: float
    per: str = ""
    name: str = field(default=USUAL_NAMES[1], compare=False)
    reason: str = field(default="", compare=False)


def stated_unit(unit: str, area_km2: float | None = None) -> FlowUnit:
    # A unit that is given may have any factor, not only a power of ten.
    factor = re.match(r"\d{1,15}(\.\d+)?(e\d\d?)?(?=[ *]+[^\W\d])", normal(unit))
    found = whole_unit(normal(unit)[factor.end() :].lstrip(" *") if factor else unit)
    if not found or math.isnan(found.size) or (factor and not float(factor[0])):
        raise InputError(
            say("unit={unit!r} is not known. Use {examples}.", unit=unit, examples=EXAMPLES)
        )
    read = _with_area(found, unit, area_km2, say("It was given."))
    times = float(factor[0]) if factor else 1
    return FlowUnit(read.size * times, read.per, read.name if found.per_area else unit, read.reason)


def unit_in_file(table: Found, area_km2: float | None) -> FlowUnit | None:
    """None if the file names none. Text that is not understood is never taken for none."""
    (header,), *others = evidence(table)
    unit = _unit_in([header], area_km2, is_header=True)
    for lines in others:
        unit = unit or _unit_in(lines, area_km2, is_header=False)
    doubts = [(header, leftover(header, has_unit=unit is not None))]
    if unit is None:
        doubts += [(line, leftover_in_title(line)) for lines in others for line in lines]
    for text, word in doubts:
        if word:
            raise _not_understood(word, text)
    return unit


def _not_understood(word: str, text: str) -> InputError:
    return InputError(
        say(
            "{word!r} in {text!r} is not understood. If these are flows, give their unit with "
            "--unit: {examples}.",
            word=word[:40],
            text=text.strip()[:80],
            examples=EXAMPLES,
        )
    )


def _unit_in(lines: list[str], area_km2: float | None, *, is_header: bool) -> FlowUnit | None:
    named = {
        _judged(unit, line, is_header): line
        for line in lines
        for unit in units_in(line)
        if not (unit.is_depth and quantity_in(line))
    }
    plain = {unit: line for unit, line in named.items() if unit.is_flow and not unit.per_area}
    if len(plain) > 1:
        raise InputError(
            say(
                "It names more than one unit of flow. Say which applies with --unit: {examples}.",
                examples=EXAMPLES,
            )
        )
    for line in lines:
        is_volume = says("volume", line) or any(
            not unit.is_flow and not unit.is_depth for unit in units_in(line)
        )
        if is_volume and not plain and not is_runoff(line):
            raise InputError(
                say(
                    "It seems to hold volumes, with no time ({text!r}). Give the unit with --unit: "
                    "{examples}.",
                    text=line.strip()[:60],
                    examples=EXAMPLES,
                )
            )
    for unit, line in (plain or named).items():
        if math.isnan(unit.size):
            raise InputError(
                say(
                    "{text!r} is for a year in Russian, and for an hour in Ukrainian. Say which "
                    "with --unit, as in m3/year or m3/h.",
                    text=unit.text,
                )
            )
        if reason := line.strip()[:60]:
            reason = say("The file says {text!r}.", text=reason)
        return _with_area(unit, line, area_km2, reason)
    if runoff := next(filter(is_runoff, lines), None):
        raise _needs_area(runoff)
    return None


def _judged(unit: Unit, line: str, is_header: bool) -> Unit:
    """A number before a unit may be its factor, or a value: "Q, 1000 m3/d" or "Mean 100 m3/s"."""
    before = normal(line)[: unit.span[0]].rstrip()
    opens = re.search(r"(^|[(\[,_]|\b(in|en|в|у))$", before) or says("unit_label", before)
    if not unit.number:
        is_value = (
            not is_header and re.search(r"\d$", before) and not re.search(r"\b\d{4}$", before)
        )
        if is_value and unit.is_flow and not unit.per_area and unit.size not in USUAL_NAMES:
            raise _not_understood(unit.text, line)
        return unit
    # In "Q×1000 m3/s" the flow may have been multiplied, or the unit.
    is_signed = unit.number[0] in "x×*" or before.endswith(("×", "*", "·"))
    follows_flow = is_header and says("flow", before.split(" ")[-1])
    if opens or (not is_signed and (follows_flow or "^" in unit.number)):
        return unit
    if is_header or is_signed or power_of_ten(unit.number) >= 1000:
        raise _not_understood(unit.number, line)
    return units_in(unit.text.removeprefix(unit.number))[0]


def _with_area(unit: Unit, text: str, area_km2: float | None, reason: str) -> FlowUnit:
    if not unit.per_area:
        name = USUAL_NAMES.get(0 if unit.per else unit.size, unit.text)
        if re.search("g[pa]|gd", unit.text) and not re.search(r"\b(i|uk|us)|migd", unit.text):
            name = say("{unit} (US gallons)", unit=name)
        return FlowUnit(unit.size, unit.per, name, reason)
    if area_km2 is None:
        raise _needs_area(text)
    name = (
        say("mm over {area:g} km²", area=area_km2)
        if unit.is_depth
        else say("flow for each km² of {area:g}", area=area_km2)
    )
    return FlowUnit(unit.size * area_km2, unit.per, name, reason)


def _needs_area(text: str) -> InputError:
    return InputError(
        say(
            "It holds runoff in mm or for each km², not a flow ({text!r}). Give the catchment's "
            "area with --area-km2, and any other unit with --unit, such as l/s/km2.",
            text=text.strip()[:60],
        )
    )
