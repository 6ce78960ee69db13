"""Gauge files with one value in each row: dated lists, agency exports and bare columns."""

import re

import polars as pl

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.reading import numbers
from smallhydro_tables.reading.layouts import TITLE_ROWS, Entry, Found, skipped_rows
from smallhydro_tables.reading.list_keys import Columns, Key, find_key
from smallhydro_tables.reading.sheets import Sheet
from smallhydro_tables.reading.text import SPACES
from smallhydro_tables.reading.vocabulary import WORDS, normal, says, unit_sizes

USGS_FLOW = re.compile(r".*_00060(_00003)?|peak_va")
NOT_NUMBERS = {*WORDS["missing"], *WORDS["no_flow"]}


def listed(sheet: Sheet, column: str | int | None, day_first: bool | None) -> Found | None:
    notes: list[str] = []
    columns: Columns = [cells.to_list() for cells in sheet.cells]
    is_number = [numbers.tidy(cells).is_not_null().to_list() for cells in sheet.cells]
    key = find_key(columns, sheet.name, day_first, notes)
    rows = _data_rows(columns, is_number, key)
    if not rows:
        return None
    header_row, headers = _headers(sheet, rows[0], key)
    numeric = [
        index
        for index in range(len(columns))
        if not (key and index in key.columns)
        and _is_numeric(columns[index], is_number[index], rows)
    ]
    if not numeric:
        return None
    _require_no_split_numbers(sheet, headers, numeric, rows)
    chosen = _flow_column(
        headers, numeric, [[cells[row] for row in rows] for cells in columns], column
    )
    if len(numeric) > 1:
        notes.append(
            f"Took the flows from column {_label(headers, chosen)}; --column changes that."
        )
    notes += skipped_rows(sheet, rows)
    rows = _one_series(columns, headers, rows, notes)

    entries = [Entry(row, key.stamps[row] if key else None, columns[chosen][row]) for row in rows]
    others = " ".join(header for index, header in enumerate(headers) if index not in numeric)
    texts = [headers[chosen], others, sheet.text(max(header_row - TITLE_ROWS, 0), header_row)]
    if USGS_FLOW.fullmatch(normal(headers[chosen])):
        texts.insert(0, "cfs")
    elif (
        key
        and key.columns == [1, 2, 3]
        and not any(headers)
        and re.fullmatch(r"\d{7,8}", columns[0][rows[0]])
    ):
        notes.append("Took this for a CAMELS-US file, whose flows are in cfs.")
        texts.append("cfs")
    step = "peak" if normal(headers[chosen]) == "peak_va" else key.step if key else "undated"
    return Found(sheet, entries, texts, step, notes)


def _data_rows(columns: Columns, is_number: list[list[bool]], key: Key | None) -> list[int]:
    if key:
        others = [cells for index, cells in enumerate(columns) if index not in key.columns]
        rows = list(key.stamps)
        # A date or a year in a title has nothing beside it, or has words.
        first = next(
            (row for row in rows if any(re.match(r"[-(\d]", cells[row]) for cells in others)), None
        )
        return [
            row
            for row in rows
            if first is not None
            and (row >= first or first - row <= rows.index(first) - rows.index(row))
        ]
    counts = [sum(flags) for flags in is_number]
    main = counts.index(max(counts))
    numbered = [row for row, flag in enumerate(is_number[main]) if flag]
    # Rows such as "Mean 4.2" or "Gauge 1523" have words where the data's rows have nothing.
    blank = [
        cells for cells in columns if sum(not cells[row] for row in numbered) > len(numbered) / 2
    ]
    stray = {row for row in numbered if any(cells[row] for cells in blank)}
    plain = [row for row in numbered if row not in stray]
    return list(range(plain[0], plain[-1] + 1)) if plain else []


def _headers(sheet: Sheet, first: int, key: Key | None) -> tuple[int, list[str]]:
    """The header's row, and each column's header with any line of units below it."""
    start = max(first - 4, 0)
    above = [[cell.lstrip("# ") for cell in row] for row in sheet.cells[start:first].rows()]
    if sheet.delimiter == SPACES:
        above = [
            [*row[1:], ""] if raw == "#" else row
            for row, raw in zip(above, sheet.cells[start:first, 0], strict=True)
        ]
    needed = 2 if key else 1

    def is_header(row: list[str], kinds: tuple[str, ...]) -> bool:
        filled = sum(map(bool, row))
        return filled >= needed and any(says(kind, cell) for cell in row for kind in kinds)

    # The line of formats under a USGS header, such as "5s 15s", is no part of it.
    above = [[""] * len(row) if re.fullmatch(r"\d+[sdn]", row[0]) else row for row in above]
    for kinds in (("date", "year"), ("flow", "value", "not_flow")):
        for offset in reversed(range(len(above))):
            # Rows of keys and values, as above an NRFA table, hold dates and numbers.
            if any(re.fullmatch(r"\d{4}[-\d:T]*", cell) for cell in above[offset][1:]) and not any(
                says("year", cell) or says("date", cell) for cell in above[offset][:1]
            ):
                break
            if is_header(above[offset], kinds):
                columns = zip(*above[offset:], strict=True)
                return start + offset, [" ".join(cells).strip() for cells in columns]
    last = above[-1] if above else []
    if sum(map(bool, last)) >= needed and not any(re.match(r"\d", cell) for cell in last):
        return first - 1, last
    return first, [""] * sheet.cells.width


def _is_numeric(cells: list[str], is_number: list[bool], rows: list[int]) -> bool:
    count = sum(is_number[row] for row in rows)
    words = sum(
        not is_number[row] and normal(cells[row]) not in NOT_NUMBERS for row in rows if cells[row]
    )
    return count > 0 and count >= words


def _require_no_split_numbers(
    sheet: Sheet, headers: list[str], numeric: list[int], rows: list[int]
) -> None:
    """In 2001-05-01,12,5 the flow is 12.5, not 12."""
    last_titled = max((index for index, header in enumerate(headers) if header), default=None)
    if sheet.delimiter in (",", SPACES) and last_titled is not None:
        for index in range(last_titled + 1, sheet.cells.width):
            surplus = sheet.cells[rows, index] != ""
            after_text = index == last_titled + 1 and last_titled not in numeric
            if surplus.any() and (index in numeric or after_text) and index != numeric[0]:
                raise InputError(
                    f"At {sheet.place(rows[surplus.arg_max() or 0])} there are more cells than "
                    "in the header; a number may be split at its comma or space. Save the file "
                    "with semicolons."
                )


def _flow_column(
    headers: list[str], numeric: list[int], cells: Columns, wanted: str | int | None
) -> int:
    choices = ", ".join(_label(headers, index) for index in numeric)
    if wanted is not None:
        by_number = [i for i in numeric if str(i + 1) == str(wanted)]
        for matches in (str.__eq__, str.__contains__):
            named = [i for i in numeric if matches(normal(headers[i]), normal(str(wanted)))]
            if len(named or by_number) == 1:
                return (named or by_number)[0]
        raise InputError(f"No single column of numbers is {wanted!r}. There are: {choices}.")

    if "agency_cd" in map(normal, headers):
        candidates = [i for i in numeric if USGS_FLOW.fullmatch(normal(headers[i]))]
    else:
        flows = [i for i in numeric if says("flow", headers[i]) or unit_sizes("m3s", headers[i])]
        flows = [i for i in flows if not re.search(r"flag|quality|code|модуль", normal(headers[i]))]
        possible = [i for i in numeric if not _is_something_else(headers[i])]
        candidates = flows or [i for i in possible if says("value", headers[i])] or possible
        for keep in (
            lambda i: not says("extreme", headers[i]),
            lambda i: bool(flows) or _varies_like_a_flow(cells[i]),
        ):
            candidates = [i for i in candidates if keep(i)] or candidates
    if len(candidates) == 1:
        return candidates[0]
    problem = (
        "More than one column may hold the flow"
        if candidates
        else "No column seems to hold a mean flow"
    )
    raise InputError(
        f"{problem}. Name it, or give its number, with --column. There are: {choices}."
    )


def _is_something_else(header: str) -> bool:
    is_time = any(says(kind, header) for kind in ("year", "date")) and len(header.split()) == 1
    return is_time or says("not_flow", header)


def _varies_like_a_flow(cells: list[str]) -> bool:
    """Not a station's code, and not the rows' numbers."""
    return len(set(cells)) > 1 and cells not in (
        [str(n + start) for n in range(len(cells))] for start in (0, 1)
    )


def _one_series(
    columns: Columns, headers: list[str], rows: list[int], notes: list[str]
) -> list[int]:
    for cells, header in zip(columns, headers, strict=True):
        if normal(header).startswith("param") and (
            levels := {row for row in rows if cells[row] == "2"}
        ):
            notes.append(f"Left out {len(levels)} water levels (PARAM 2).")
            rows = [row for row in rows if row not in levels]
    for cells, header in zip(columns, headers, strict=True):
        stations = pl.Series([cells[row] for row in rows], dtype=pl.String).unique(
            maintain_order=True
        )
        if (
            says("station", header)
            and not says("flow", header)
            and 1 < len(stations) <= min(len(rows) / 3, 50)
        ):
            is_code = (
                not re.search(r"_cd|height|ht", normal(header))
                and stations.str.len_chars().min() != 0
            )
            if is_code and not stations.str.contains(r"\d[.,]\d").any():
                raise InputError(
                    f"It holds several gauges ({', '.join(stations[:3])}). Keep one in the file."
                )
    return rows


def _label(headers: list[str], index: int) -> str:
    return f"{index + 1} ({headers[index][:40]})" if headers[index] else str(index + 1)
