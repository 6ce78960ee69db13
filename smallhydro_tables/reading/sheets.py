"""Any text file or workbook as sheets of text cells, recognised by its content."""

import io
import os
import stat
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import fastexcel
import polars as pl

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.reading import text

MAX_BYTES = 1_000_000_000
MAX_COLUMNS = 2000
MAX_CELLS = 200_000_000
# From this size on, Polars splits the text. Python's reader is more forgiving, and slower.
LARGE_CHARACTERS = 1_000_000
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
WORKBOOK = "workbook"


@dataclass(frozen=True)
class Sheet:
    """Trimmed text cells, "" where empty, without empty rows; and each row's line in the file."""

    name: str
    cells: pl.DataFrame
    lines: pl.Series
    delimiter: str

    def place(self, row: int) -> str:
        line = f"line {self.lines[row]}"
        return f"sheet {self.name}, {line}" if self.name else line

    def text(self, start: int, stop: int) -> str:
        return "\n".join(" ".join(row).strip() for row in self.cells[start:stop].rows())


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put a file's name before any complaint about its content. A frame has none."""
    try:
        yield
    except InputError as error:
        if isinstance(source, str | os.PathLike):
            raise type(error)(f"{source}: {error}") from None
        raise


def read_bytes(path: str | Path, max_bytes: int = MAX_BYTES) -> bytes:
    try:
        file = Path(path).expanduser()
        status = file.stat()
        if status.st_size <= max_bytes:
            with file.open("rb") as stream:
                data = stream.read(-1 if stat.S_ISREG(status.st_mode) else max_bytes + 1)
            if len(data) <= max_bytes:
                return data
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read it: {reason}. Check the path.") from None
    raise InputError(f"It is larger than the limit of {max_bytes / 1e6:g} MB. Split it.")


def sheets_of(data: bytes, notes: list[str]) -> list[Sheet]:
    found = (
        _workbook(data) if data.startswith(WORKBOOK_MARKS) else [_text(text.decode(data, notes))]
    )
    if filled := [sheet for sheet in found if sheet.cells.height]:
        return filled
    raise InputError("It is empty. Check that this is the file you meant.")


def sheet_of_frame(frame: pl.DataFrame) -> Sheet:
    """A frame as the sheet that it would be if saved: a header, then every digit as text."""

    def as_text(column: pl.Series) -> pl.Series:
        if column.dtype.is_nested() or column.dtype in (pl.Object, pl.Binary, pl.Duration):
            return pl.Series([None] * len(column), dtype=pl.String)
        if column.dtype == pl.Datetime:
            return column.dt.to_string("%Y-%m-%d %H:%M:%S")
        return column.cast(pl.Float64 if column.dtype.is_float() else column.dtype).cast(pl.String)

    columns = {
        str(index): pl.Series([column.name]).append(as_text(column))
        for index, column in enumerate(frame)
        if column.null_count() < len(column)
    }
    if not columns:
        raise InputError("The frame holds no values. Give at least one.")
    return _sheet("", pl.DataFrame(columns), WORKBOOK)


def _workbook(data: bytes) -> list[Sheet]:
    try:
        if data.startswith(WORKBOOK_MARKS[0]):
            unpacked = sum(
                entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist()
            )
            if unpacked > MAX_BYTES:
                raise InputError(f"It unpacks to more than {MAX_BYTES / 1e6:g} MB. Split it.")
        book = fastexcel.read_excel(data)
        frames = {
            name: book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string").to_polars()
            for name in book.sheet_names
        }
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    # A damaged workbook can make the Rust reader panic, which is no Exception.
    except BaseException as error:
        raise InputError(
            f"It cannot be opened as a workbook ({error!s:.80}). Remove any password and save it "
            "again as XLSX or CSV."
        ) from None
    return [_sheet(name, frame, WORKBOOK) for name, frame in frames.items()]


def _text(content: str) -> Sheet:
    delimiter = text.delimiter_of(content)
    if len(content) > LARGE_CHARACTERS and delimiter not in (text.SPACES, text.NO_DELIMITER):
        with suppress(pl.exceptions.PolarsError):
            return _sheet("", _split_by_polars(content, delimiter), delimiter)
    numbered = text.rows_of(content, delimiter)
    # A long note cut at its spaces is not a row of the table.
    limit = MAX_COLUMNS // 10 if delimiter == text.SPACES else None
    rows = [row[:limit] for _, row in numbered]
    width = max(map(len, rows), default=0)
    _require_size(len(rows), width)
    columns = {str(i): [row[i] if i < len(row) else "" for row in rows] for i in range(width)}
    frame = pl.DataFrame(columns, schema=dict.fromkeys(columns, pl.String))
    return _sheet("", frame, delimiter, pl.Series([line for line, _ in numbered]))


def _split_by_polars(content: str, delimiter: str) -> pl.DataFrame:
    """Raises a Polars error for a row wider than those at the top, or for a stray quote."""
    top = content[: text.SAMPLE_CHARACTERS].rpartition("\n")[0]
    width = max((len(row) for _, row in text.rows_of(top, delimiter)), default=1)
    _require_size(content.count("\n"), width)
    header = delimiter.join(map(str, range(width)))
    return pl.read_csv(f"{header}\n{content}".encode(), separator=delimiter, infer_schema=False)


def _require_size(rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise InputError(
            f"It has {rows:,} rows and {columns:,} columns. The limits are {MAX_COLUMNS:,} columns "
            f"and {MAX_CELLS:,} cells. Split it."
        )


def _sheet(name: str, frame: pl.DataFrame, delimiter: str, lines: pl.Series | None = None) -> Sheet:
    _require_size(*frame.shape)
    if lines is None:
        lines = pl.int_range(1, frame.height + 1, eager=True)
    cells = frame.select(pl.all().cast(pl.String).fill_null("").str.strip_chars())
    if cells.is_empty():
        return Sheet(name, cells, lines, delimiter)
    filled = cells.select(pl.any_horizontal(pl.all() != "")).to_series()
    return Sheet(name, cells.filter(filled), lines.filter(filled), delimiter)
