"""Whether a table's values are flows at all, and whether they are means."""

import re

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.text import known_as, say
from smallhydro_tables.reading.table.found import Found
from smallhydro_tables.reading.words.flow_units import names_flow_unit, units_in
from smallhydro_tables.reading.words.lists import LONGEST_TEXT, OTHER_UNITS, normal
from smallhydro_tables.reading.words.vocabulary import decoded, quantity_in, says, statistic_in

# A unit stands in brackets, after a comma or "in", or at the end. After a number it is a value's.
_UNIT_PLACE = r"(?:^|[(\[,:_]|\b(?:in|en|в|у) |(?<![\d ]) )\s*(?:{})\s*(?:$|[)\],])"


class NotAFlowError(InputError):
    text = ""


def is_runoff(text: str) -> bool:
    """Whether it speaks of a depth of runoff, or of a flow for each square kilometre."""
    if flows := [unit for unit in units_in(text) if unit.is_flow]:
        return any(unit.per_area for unit in flows)
    is_depth = any(unit.is_depth for unit in units_in(text))
    return (is_depth or says("per_area", text)) and not quantity_in(text)


def names_flow(text: str) -> bool:
    return says("flow", text) or names_flow_unit(text) or is_runoff(text)


def other_quantity(text: str) -> str | None:
    """What a header holds, if its words or its unit say that it is no flow."""
    if names_flow_unit(text) or is_runoff(text):
        return None
    plain = normal(text[:LONGEST_TEXT])
    by_unit = (
        name
        for name, unit in OTHER_UNITS.items()
        if re.search(_UNIT_PLACE.format(unit), plain) and len(plain) > 1
    )
    named = quantity_in(text)
    if named == "a water level" and says("flow", text):
        # "Flow at the level gauge" is a flow.
        named = None
    return named or next(by_unit, None)


def not_a_flow(text: str, quantity: str | None, has_columns: bool = True) -> InputError:
    cure = (
        say(
            "If another one holds it, pass --column. If this label is wrong, pass both --column "
            "and --unit."
        )
        if has_columns
        else say("If this label is wrong, pass --unit.")
    )
    error = NotAFlowError(
        say(
            "No column is named as a flow: {text!r} is {quantity}. {cure}",
            text=text.strip()[:80],
            quantity=known_as(str(quantity)),
            cure=cure,
        )
    )
    error.text = decoded(text)
    return error


def evidence(table: Found) -> list[list[str]]:
    """What may say what the values are, most telling first: header, cells, declarations, titles."""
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
        if names_flow_unit(line) or not re.search(r"[:=] *[-+]?\d[\d.,]*( \S+){0,2}$", line)
    ]
    return [[table.header], table.beside.split("\n"), declaring, headings]


def require_flow(table: Found) -> None:
    """Refuse a table whose header, or else whose titles, name another quantity."""
    header, beside, declaring, headings = evidence(table)
    for lines in ([*header, *beside], declaring, headings):
        others = [(line, name) for line in lines if (name := other_quantity(line))]
        flows = [
            line
            for line in lines
            if not other_quantity(line)
            and (says("flow", line) or says("runoff", line) or names_flow_unit(line))
        ]
        if others and (not flows or any(line in beside for line, _ in others)):
            raise not_a_flow(*others[0], has_columns=table.is_one_column)
        if flows:
            return


def statistic_of(table: Found) -> str:
    """Whether the values are each period's "mean", "max" or "min"."""
    header, beside, declaring, headings = evidence(table)
    # A title with a number other than a year tells of one flood, not of the table.
    titles = [
        line
        for line in (*declaring, *headings)
        if says("flow", line) and not re.search(r"\d", re.sub(r"\b\d{4}\b|(?<=\w)3", "", line))
    ]
    for lines in (header, [line for line in beside if ": " in line], titles):
        named = {
            statistic_in(line) or "mean"
            for line in lines
            if statistic_in(line) or says("mean", line)
        }
        if named:
            is_plain = len(named) > 1 or (lines is titles and not all(map(statistic_in, titles)))
            return "mean" if is_plain else named.pop()
    return "mean"
