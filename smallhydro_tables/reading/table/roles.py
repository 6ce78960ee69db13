"""The roles of a dated table's columns: which holds the flow, which the gauge, which the unit."""

import re

import polars as pl

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.text import say
from smallhydro_tables.reading.cells import numbers
from smallhydro_tables.reading.cells.delimiters import SPACES
from smallhydro_tables.reading.cells.sheets import Sheet
from smallhydro_tables.reading.meaning.quantity import is_runoff, not_a_flow, other_quantity
from smallhydro_tables.reading.table.blocks import data_rows, headers_of
from smallhydro_tables.reading.table.date_columns import Dating, find_dating
from smallhydro_tables.reading.table.found import (
    FEW,
    TITLE_ROWS,
    Found,
    Told,
    dated,
    entries_of,
    skipped_rows,
)
from smallhydro_tables.reading.words.vocabulary import (
    CODES,
    MARKS,
    decoded,
    normal,
    says,
    unit_sizes,
)

NOT_NUMBERS = [*MARKS["missing"], *MARKS["no_flow"]]
SAMPLE_ROWS = 3000


def listed(sheet: Sheet, told: Told) -> Found | None:
    """A table with a value in each row, or with a month in each row and a column for each day."""
    notes: list[str] = []
    dating = find_dating(sheet, told, notes)
    rows = data_rows(sheet, dating)
    if rows.is_empty():
        return None
    header_row, headers = headers_of(sheet, rows[0], dating)
    notes += skipped_rows(sheet, rows)
    others = {
        index: sheet.column(index).gather(rows)
        for index in range(sheet.cells.width)
        if not (dating and index in dating.columns)
    }
    entries = rows.to_frame("row")
    if dating:
        entries = entries.hstack(dated(dating.stamps[rows]))
    titles = sheet.text(max(header_row - TITLE_ROWS, 0), header_row)

    if dating and told.column is None and (days := _day_columns(sheet, rows[0], dating)):
        header, day_columns = days
        rest = {index: cells for index, cells in others.items() if index < min(day_columns)}
        entries, declared = _one_series(entries, rest, headers, notes)
        entries = dated(
            pl.concat(
                entries.with_columns(
                    day=pl.lit(day), cell=sheet.column(index).gather(entries["row"])
                )
                for day, index in enumerate(day_columns, start=1)
            )
        )
        # Programs pad short months with zeros.
        entries = entries.filter(
            pl.col("date").is_not_null() | pl.col("cell").str.contains("[1-9]")
        )
        label = say("the columns of days")
        return Found(sheet, entries_of(entries), label, header, declared, titles, "day", notes)

    sample = {
        index: cells.gather_every(len(rows) // SAMPLE_ROWS + 1) for index, cells in others.items()
    }
    numeric = [
        index
        for index, cells in sample.items()
        if _is_numeric(cells)
        or (len(rows) > SAMPLE_ROWS and _is_numeric(others[index].unique().head(50)))
    ]
    if not numeric:
        return None
    chosen = _flow_column(headers, {index: sample[index] for index in numeric}, told)
    cells = _whole_numbers(sheet, rows, headers, others, chosen, told.decimal)
    if sum(bool(headers[index]) or not any(headers) for index in numeric) > 1:
        notes.append(
            say(
                "Took the flows from column {label}; --column changes that.",
                label=_label(headers, chosen),
            )
        )
    del others[chosen]
    entries, declared = _one_series(entries.with_columns(cell=cells), others, headers, notes)
    if (
        told.gauge is not None
        and told.column is None
        and normal(told.gauge) in normal(headers[chosen])
    ):
        entries = entries.with_columns(gauge=pl.lit(told.gauge))
    # A header may stand over the wrong column, but only one that names a unit of flow is believed.
    spare = [
        each for index, each in enumerate(headers) if index not in numeric and says("flow", each)
    ]
    header = decoded(headers[chosen])
    if (
        dating
        and dating.columns == [1, 2, 3]
        and not any(headers)
        and re.fullmatch(r"\d{7,8}", sheet.column(0)[rows[0]])
    ):
        notes.append(say("Took this for a CAMELS-US file, whose flows are in cfs."))
        header = "cfs"
    step = "peak" if says("peak", headers[chosen]) else dating.step if dating else "undated"
    label = say("column {label}", label=_label(headers, chosen))
    return Found(
        sheet,
        entries_of(entries),
        label,
        header,
        "\n".join([declared, *spare]),
        titles,
        step,
        notes,
    )


def _is_numeric(cells: pl.Series) -> bool:
    is_number = numbers.tidy(cells).is_not_null()
    words = ~is_number & ~cells.str.to_lowercase().is_in(NOT_NUMBERS)
    return bool(is_number.any()) and is_number.sum() >= words.sum()


def _day_columns(sheet: Sheet, first: int, dating: Dating) -> tuple[str, list[int]] | None:
    """The word before the days' numbers, as in Flow1 to Flow31, and their columns."""
    if sheet.cells.width < 29 + len(dating.columns):
        return None
    for row in sheet.cells[max(first - 3, 0) : first].rows()[::-1]:
        by_word: dict[str, dict[int, int]] = {}
        for index, cell in enumerate(row):
            if index not in dating.columns and (
                found := re.fullmatch(r"(\D*)([0-9]{1,2})(\.0)?", cell)
            ):
                by_word.setdefault(found[1], {}).setdefault(int(found[2]), index)
        whole_months = [
            word for word, days in by_word.items() if sorted(days) == list(range(1, 32))
        ]
        if whole_months:
            word = min(whole_months, key=lambda word: (not says("flow", word), len(word)))
            return word, [by_word[word][day] for day in range(1, 32)]
    start = max(dating.columns) + 1
    is_monthly = dating.step is None and (dating.stamps["day"] == 0).all()
    return (
        ("", list(range(start, start + 31)))
        if is_monthly and sheet.cells.width == start + 31
        else None
    )


def _whole_numbers(
    sheet: Sheet,
    rows: pl.Series,
    headers: list[str],
    columns: dict[int, pl.Series],
    chosen: int,
    decimal: str | None,
) -> pl.Series:
    """The flow's cells. In 2001-05-01,12,5 under a header of two cells, the flow may be 12.5."""
    cells = columns[chosen]
    last = max((index for index, header in enumerate(headers) if header), default=-1)
    if sheet.delimiter not in (",", SPACES) or last < chosen or last + 1 not in columns:
        return cells
    after = columns.get(chosen + 1, cells.clear(len(cells)))
    is_split = (
        (columns[last + 1] != "")
        & cells.str.contains(r"^\d+$")
        & after.str.contains(r"^\d+([.,]\d+)?$")
    )
    if not is_split.any() or (
        sheet.delimiter == ","
        and (decimal == "." or cells.str.contains(r"\.").any())
        and not after.filter(is_split).str.contains(r"^\d{3}(\.|$)").all()
    ):
        return cells
    if decimal is not None and last == chosen:
        return (cells + sheet.delimiter + after).zip_with(is_split, cells)
    raise InputError(
        f"At {sheet.shown(rows[is_split.arg_max() or 0])} there are more cells than in the "
        "header; a "
        "number may be split at its comma or space. Say which mark is the decimal one with "
        "--decimal, or save the file with semicolons."
    )


def _flow_column(headers: list[str], numeric: dict[int, pl.Series], told: Told) -> int:
    choices = ", ".join(_label(headers, index) for index in list(numeric)[:40])
    wanted = told.gauge if told.column is None else told.column
    if wanted is not None:
        by_number = [i for i in numeric if str(i + 1) == str(told.column)]
        for matches in (str.__eq__, str.__contains__):
            named = [i for i in numeric if matches(normal(headers[i]), normal(str(wanted)))]
            if len(named or by_number) == 1:
                return (named or by_number)[0]
        if told.column is not None:
            raise InputError(f"No single column of numbers is {wanted!r}. There are: {choices}.")

    words = {index: decoded(headers[index]) for index in numeric}
    values = [i for i in numeric if not _is_a_label(words[i])]
    candidates = [i for i in values if not other_quantity(words[i])]
    others = [i for i in values if i not in candidates]
    if others and not any(_is_a_flow(words[i]) or says("value", words[i]) for i in candidates):
        # What stands beside a level without a word for flow may be anything.
        raise not_a_flow(headers[others[0]], other_quantity(words[others[0]]))
    for keep in (
        lambda i: _is_a_flow(words[i]),
        lambda i: says("flow", words[i]) or says("value", words[i]),
        lambda i: not is_runoff(words[i]),
        lambda i: not says("extreme", words[i]) and not says("simulated", words[i]),
        lambda i: bool(words[i]),
        lambda i: says("flow", words[i]) or _varies_like_a_flow(numeric[i]),
        # Beside measured values, untitled whole numbers with two or three values are flags.
        lambda i: bool(words[i]) or numeric[i].n_unique() > 3 or len(numeric[i]) < 30,
    ):
        candidates = [i for i in candidates if keep(i)] or candidates
    if len(candidates) == 1:
        return candidates[0]
    problem = (
        "More than one column may hold the flow" if candidates else "No column seems to hold a flow"
    )
    raise InputError(
        f"{problem}. Name it, or give its number, with --column; if they are gauges, --gauge does "
        f"too. There are: {choices}."
    )


def _is_a_flow(header: str) -> bool:
    return says("flow", header) or bool(unit_sizes("m3s", header)) or is_runoff(header)


def _is_a_label(header: str) -> bool:
    if says("flow", header) or unit_sizes("m3s", header):
        return bool(re.search(r"flag|qual|code|status|_cd\b|sym", normal(header)))
    is_time = any(
        says(kind, header) for kind in ("year", "month", "day", "date", "hour", "day_of_year")
    )
    is_time = (
        is_time and len(header.split()) == 1 and not (says("value", header) or is_runoff(header))
    )
    is_gauge = (
        says("station", header) and not other_quantity(header) and not re.search(r"\d", header)
    )
    return is_time or is_gauge or says("label", header) or says("checked", header)


def _varies_like_a_flow(cells: pl.Series) -> bool:
    """Not a gauge's code, and not the rows' numbers."""
    whole = cells.cast(pl.Int64, strict=False)
    is_count = (
        not whole.has_nulls()
        and whole[0] in (0, 1)
        and whole.diff().drop_nulls().n_unique() == 1
        and (whole[-1] - whole[0] == len(whole) - 1 or len(whole) > 100)
    )
    is_code = cells.str.contains(r"^\d{4,}$").all() and cells.n_unique() <= len(cells) / 5
    return cells.n_unique() > 1 and not is_count and not is_code


def _one_series(
    entries: pl.DataFrame, columns: dict[int, pl.Series], headers: list[str], notes: list[str]
) -> tuple[pl.DataFrame, str]:
    """The rows of flows, with their gauge; and what the other cells declare about them."""
    entries = entries.with_columns(cells.alias(str(index)) for index, cells in columns.items())
    declared = []
    for index in columns:
        name, header = str(index), normal(headers[index])
        if says("checked", header):
            entries = entries.filter(pl.col(name) == pl.col(name).max().over("date"))
        elif (says("declares", header) or not header) and entries[name].n_unique() <= 20:
            codes = {
                code: words
                for title, each in CODES["cells"].items()
                if re.fullmatch(title, header)
                for code, words in each.items()
            }
            meaning = {
                cell: codes.get(normal(cell), decoded(cell) if header else cell)
                for cell in entries[name].unique()
            }
            meaning = {cell: words for cell, words in meaning.items() if header or len(words) > 2}
            flows = [
                cell
                for cell, words in meaning.items()
                if (says("flow", words) or unit_sizes("m3s", words)) and not other_quantity(words)
            ]
            if flows and len(flows) < len(meaning):
                kept = entries.filter(pl.col(name).is_in([*flows, ""]))
                if left_out := entries.height - kept.height:
                    notes.append(
                        say(
                            "Left out {count} rows of other quantities, by column {label}.",
                            count=left_out,
                            label=_label(headers, index),
                        )
                    )
                entries = kept
            declared += [
                f"unit: {meaning[cell]}" for cell in sorted(flows or meaning if header else flows)
            ]
    gauge = _gauge_column(entries, list(columns), headers)
    return entries.with_columns(
        gauge=pl.lit(None) if gauge is None else pl.col(str(gauge))
    ), "\n".join(declared)


def _gauge_column(entries: pl.DataFrame, columns: list[int], headers: list[str]) -> int | None:
    """The first column titled as gauges, or else the one that tells repeated dates apart."""
    few = [
        i
        for i in columns
        if entries[str(i)].n_unique() <= max(entries.height / 2, 1)
        and (entries[str(i)] != "").all()
    ]
    for index in few:
        header = headers[index]
        if says("station", header) and not (
            says("not_station", header) or says("flow", header) or other_quantity(header)
        ):
            return index
    if "date" not in entries.columns or not few:
        return None
    repeats = entries.height - entries.n_unique(["date", "seconds"])
    for index in few if repeats > FEW else ():
        is_code = not entries[str(index)].str.contains(r"^\d*[.,]\d+$").any()
        if (
            is_code
            and entries.height - entries.n_unique(["date", "seconds", str(index)]) <= repeats / 20
        ):
            return index
    return None


def _label(headers: list[str], index: int) -> str:
    return f"{index + 1} ({headers[index][:40]})" if headers[index] else str(index + 1)
