"""`read_flows`: any gauge file as a record in m3/s."""

import datetime
import os
from typing import Any

import polars as pl

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.numeric import require_choice
from smallhydro_tables.core.public import documented
from smallhydro_tables.reading import numbers
from smallhydro_tables.reading.dates import Stamp
from smallhydro_tables.reading.flow_units import FlowUnit, stated_unit, unit_in_file
from smallhydro_tables.reading.frames import as_frame
from smallhydro_tables.reading.grid_layouts import yearbook, years_down
from smallhydro_tables.reading.layouts import Found, listing
from smallhydro_tables.reading.list_layout import listed
from smallhydro_tables.reading.record import FlowRecord, days_in, step_of
from smallhydro_tables.reading.sheets import Sheet, naming, read_bytes, sheet_of_frame, sheets_of
from smallhydro_tables.reading.vocabulary import WORDS

MAX_GAUGE_BYTES = 100_000_000
# Twenty-five times the Amazon's mean flow.
IMPOSSIBLE_M3S = 5e6
FLOW, CELL = pl.col("flow_m3s"), pl.col("cell")


@documented("hydrology")
def read_flows(
    path: Any,
    *,
    unit: str | None = None,
    column: str | int | None = None,
    sheet: str | None = None,
    day_first: bool | None = None,
    decimal: str | None = None,
) -> FlowRecord:
    """Read a gauge record from text, a workbook, a frame or a dated Series, whatever its layout.

    The options settle what a file leaves open; an error names the one that is needed. Read the
    record's `notes`: they list what was assumed and skipped.

    Parameters
    ----------
    path
        A file, a frame or a dated Series.
    unit
        m3/s, l/s, cfs, or a volume such as "1e8 m3/year".
    column
        The header of the column of flows, or its number from 1.
    sheet
        Read only this sheet.
    day_first
        How to read 01/02/2000.
    """
    stated = None if unit is None else stated_unit(unit)
    if decimal is not None:
        require_choice("decimal", decimal, numbers.DECIMAL_MARKS)
    notes: list[str] = []
    with naming(path):
        if isinstance(path, str | os.PathLike):
            sheets = sheets_of(read_bytes(os.fspath(path), MAX_GAUGE_BYTES), notes)
        else:
            sheets = [sheet_of_frame(as_frame(path))]
        if sheet is not None:
            require_choice("sheet", sheet, [each.name for each in sheets])
            sheets = [each for each in sheets if each.name == sheet]
        tables = _tables(sheets, column, day_first, notes)
        frames = [_values(table, decimal, notes) for table in tables]
        units = _units(tables, stated, notes)
        return _record(tables, frames, units, notes)


def _tables(
    sheets: list[Sheet], column: str | int | None, day_first: bool | None, notes: list[str]
) -> list[Found]:
    found, failures = [], []
    for sheet in sheets:
        try:
            grid = (
                column is None and sheet.cells.width > 12 and (yearbook(sheet) or years_down(sheet))
            )
            if table := grid or listed(sheet, column, day_first):
                found.append(table)
        except InputError as error:
            where = f"Sheet {sheet.name}: " if len(sheets) > 1 else ""
            cure = " Or choose another sheet with --sheet." if where else ""
            failures.append(InputError(f"{where}{error}{cure}"))
    if failures:
        raise failures[0]
    tables = [table for table in found if table.step != "undated"] or found
    if not tables:
        raise InputError(
            "No flows were found in it. Expected dates or years, and numbers beside them."
        )
    if len({table.step for table in tables}) > 1 or (
        len(tables) > 1 and tables[0].step == "undated"
    ):
        raise _several_records(tables)
    used = {table.sheet.name for table in tables}
    if unused := [sheet.name for sheet in sheets if sheet.name not in used]:
        notes.append(f"Found no dated flows on these sheets: {', '.join(unused)}.")
    notes += [note for table in tables for note in table.notes]
    return tables


def _several_records(tables: list[Found]) -> InputError:
    names = ", ".join(table.sheet.name for table in tables)
    return InputError(f"Its sheets hold different records ({names}). Choose one with --sheet.")


def _units(tables: list[Found], stated: FlowUnit | None, notes: list[str]) -> list[FlowUnit]:
    try:
        named = [unit_in_file(*table.unit_texts) for table in tables]
    except InputError:
        if stated is None:
            raise
        named = []
    known = {unit for unit in named if unit}
    if stated:
        if known - {stated}:
            notes.append("The file names another unit than the one given. Used the one given.")
        return [stated] * len(tables)
    if not known:
        notes.append("The file names no unit. Assumed m3/s; --unit changes that.")
    elif len(known) > 1 and None in named:
        raise InputError("Its sheets differ in unit, and some name none. Name the unit on each.")
    elif known != {FlowUnit(1)}:
        notes.append(f"Converted the file's unit to m3/s (× {max(unit.size for unit in known):g}).")
    return [unit or next(iter(known), FlowUnit(1)) for unit in named]


def _date(stamp: Stamp | None) -> datetime.date | None:
    try:
        return datetime.date(stamp.year, stamp.month or 1, stamp.day or 1) if stamp else None
    except ValueError:
        return None


def _values(table: Found, decimal: str | None, notes: list[str]) -> pl.DataFrame:
    """The usable values. Every other cell is counted or listed in the notes."""
    frame = pl.DataFrame(
        [
            (row, _date(stamp), stamp.time if stamp else "", cell)
            for row, stamp, cell in table.entries
        ],
        schema={"row": pl.Int64, "date": pl.Date, "time": pl.String, "cell": pl.String},
        orient="row",
    )
    cells = frame["cell"].str.to_lowercase()
    is_code = cells.str.contains(r"^[-−]9{2,}([.,](9*|0*))?$")
    is_gap = cells.is_in(WORDS["missing"]) | is_code
    (values,) = numbers.parse(
        [frame["cell"].set(is_gap, "")], table.sheet.delimiter, decimal, notes
    )
    is_dry = cells.is_in(WORDS["no_flow"])
    frame = frame.with_columns(flow_m3s=values.set(is_dry, 0)).filter(~is_gap)
    if is_gap.any():
        notes.append(f"Skipped {is_gap.sum()} values that are blank or marked as missing.")
    if is_dry.any():
        notes.append(f"Counted {is_dry.sum()} marks for a dry or frozen river as zero flow.")

    for what, faulty in (
        ("cells that are not numbers", FLOW.is_null()),
        ("negative flows", FLOW < 0),
        (
            "nines that look like a code for missing",
            CELL.str.contains(r"^9{3,}([.,][09]*)?$") & (100 * FLOW.median() < FLOW),
        ),
        ("dates that do not exist", pl.col("date").is_null() & (table.step != "undated")),
    ):
        if (faults := frame.filter(faulty)).height:
            where = listing(table.sheet, faults["row"].to_list())
            notes.append(f"Left out {what}: {where} (the first holds {faults['cell'][0][:30]!r}).")
            frame = frame.filter(~faulty)
    return frame


def _record(
    tables: list[Found], frames: list[pl.DataFrame], units: list[FlowUnit], notes: list[str]
) -> FlowRecord:
    frame = pl.concat(
        part.with_columns(FLOW * unit.size, table=pl.lit(index))
        for index, (part, unit) in enumerate(zip(frames, units, strict=True))
    )
    step = tables[0].step
    if step != "undated" and frame.height:
        frame = _without_repeats(frame, tables, notes)
        if frame["date"].is_duplicated().any():
            notes.append("Averaged the readings of each day.")
        frame = frame.group_by("date").agg(FLOW.mean()).sort("date")
        step = step or step_of(frame["date"])
    if step is None or frame.is_empty():
        raise InputError(f"No usable flows were found in it. {' '.join(notes)}")
    if units[0].per_step:
        if step in ("undated", "irregular", "peak"):
            raise InputError(
                "Its values have no regular period. Give one in the unit, as in m3/day."
            )
        frame = frame.with_columns(FLOW / (days_in(step) * 86_400))
    if (largest := frame.select(FLOW.max()).item()) > IMPOSSIBLE_M3S:
        raise InputError(
            f"A flow of {largest:g} m3/s is more than any river's. Check --unit and --column."
        )
    return FlowRecord(frame["date", "flow_m3s"], step, tuple(dict.fromkeys(notes)))


def _without_repeats(frame: pl.DataFrame, tables: list[Found], notes: list[str]) -> pl.DataFrame:
    """One of each exact repeat, and neither of two different flows for one moment."""
    moment = ["date", "time"]
    distinct = frame.unique([*moment, "flow_m3s"], keep="first", maintain_order=True)
    if distinct.height < frame.height:
        notes.append(f"Counted {frame.height - distinct.height} repeated rows once.")
    clashing = pl.len().over(moment) > 1
    clashes = distinct.filter(clashing)
    if clashes["table"].n_unique() > 1 and clashes.height > distinct.height / 10:
        raise _several_records(tables)
    for (index,), rows in clashes.group_by("table", maintain_order=True):
        where = listing(tables[index].sheet, rows["row"].to_list())
        notes.append(
            f"Left out dates given twice with different flows, first {rows['date'][0]}: {where}."
        )
    return distinct.filter(~clashing)
