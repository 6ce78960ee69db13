"""XLSX and XLS files as frames of text. One that would fill the memory is refused first."""

import datetime
import functools
import io
import re
import zipfile
from collections.abc import Iterator
from typing import cast

import fastexcel
import polars as pl

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.text import say
from smallhydro_tables.reading.cells.dates import EXCEL_EPOCH
from smallhydro_tables.reading.cells.splitting import SPARSE_CELLS, require_size

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
MAX_UNPACKED_BYTES = 1_000_000_000
# Cells that share one text each get their own copy of it.
MAX_SHARED_BYTES = 100_000_000
TAG = r"<(?:\w+:)?"


def workbook_frames(data: bytes) -> dict[str, pl.DataFrame]:
    try:
        if data.startswith(ZIP):
            _require_modest(zipfile.ZipFile(io.BytesIO(data)))
        book, frames = fastexcel.read_excel(data), {}
        for name in book.sheet_names:
            sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
            require_size(sheet.height, sheet.width, 10 * len(data))
            numbers = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="float")
            frames[name] = pl.DataFrame(
                map(_with_every_digit, sheet.to_polars(), numbers.to_polars())
            )
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    # A damaged workbook can make the Rust reader panic, which is no Exception.
    except BaseException as error:
        raise InputError(
            say(
                "It cannot be opened as a workbook ({error!s:.80}). Remove any password and save "
                "it again as XLSX or CSV.",
                error=error,
            )
        ) from None
    return frames


def _with_every_digit(texts: pl.Series, numbers: pl.Series) -> pl.Series:
    """The reader writes a number with nine decimals. A spreadsheet keeps 15 digits."""
    lost = (texts.cast(pl.Float64, strict=False) - numbers).abs()
    cut = ((lost <= 1e-9) & (lost > 1e-15 * numbers.abs())).arg_true()
    return texts.scatter(cut, [f"{number:.15g}" for number in numbers[cut]]) if len(cut) else texts


def epoch_of(data: bytes) -> datetime.datetime:
    """A workbook may be set to number its days from 1904."""
    if data.startswith(ZIP):
        archive = zipfile.ZipFile(io.BytesIO(data))
        books = [name for name in archive.namelist() if name.lower().endswith("workbook.xml")]
        is_1904 = any(re.search(rb"date1904=.(1|true)", archive.read(name)) for name in books)
    else:
        # The record DATE1904 with the value 1, and the header of the one that follows it.
        is_1904 = bool(re.search(rb'"\x00\x02\x00\x01\x00[\x0e\xb7\xda][\x00\x01]\x02\x00', data))
    return datetime.datetime(1904, 1, 1) if is_1904 else EXCEL_EPOCH


def _require_modest(archive: zipfile.ZipFile) -> None:
    """The reader fills the whole rectangle around a sheet's cells, and cannot be stopped."""
    if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(
            say(
                "It unpacks to more than {limit:g} MB. Split it.",
                limit=MAX_UNPACKED_BYTES / 1e6,
            )
        )
    parts = [name for name in archive.namelist() if name.lower().endswith(".xml")]
    texts = [name for name in parts if "sharedstrings" in name.lower()]
    lengths = [
        size
        for name in texts
        for each in _elements(archive, name, "si")
        for size in each.str.len_bytes()
    ]
    lengths_of, shared_bytes, area = pl.Series([*lengths, 0]), 0.0, 0
    for name in (name for name in parts if "sheet" in name.lower()):
        rows = columns = count = 0
        for elements in _elements(archive, name, "c"):
            cells = elements.filter(~elements.str.contains("^[^>]*/>"))
            place = cells.str.extract(r"""^[^>]*\br=["']([A-Za-z]+\d+)""")
            rows = max(rows, cast(int, place.str.extract(r"(\d+)").cast(pl.Int64).max() or 0))
            letters = place.str.extract(r"(\D+)").drop_nulls().unique()
            columns, count = max([columns, *map(_column_number, letters)]), count + len(cells)
            index = cells.str.extract(r"""(?s)^[^>]*\bt=["']s["'].*?v>(\d+)<""").cast(pl.Int64)
            shared_bytes += float(lengths_of.gather(index.drop_nulls().clip(0, len(lengths))).sum())
        area += max(rows * columns - 10 * count, 0)
        if area > SPARSE_CELLS:
            raise InputError(
                say(
                    "A sheet has {count:,} cells, but they reach row {rows:,} and column "
                    "{columns:,}. Delete the stray cells (Ctrl+End finds the last), or save the "
                    "table as CSV.",
                    count=count,
                    rows=rows,
                    columns=columns,
                )
            )
    if shared_bytes > MAX_SHARED_BYTES:
        raise InputError(
            say(
                "Its cells repeat long texts, {size:,.0f} MB in all. Remove that column.",
                size=shared_bytes / 1e6,
            )
        )


def _elements(archive: zipfile.ZipFile, name: str, tag: str) -> Iterator[pl.Series]:
    """Each element's text after its tag's name up to the next such element, in batches."""
    rest = ""
    with archive.open(name) as stream:
        while block := stream.read(4_000_000).decode("latin-1"):
            marked = pl.Series([rest + block]).str.replace_all(rf"{TAG}{tag}([\s>/])", "\0$1")
            found = marked.str.split("\0").explode()[1:]
            rest = f"<{tag}{found[-1]}" if len(found) else block[-100:]
            yield found[:-1]
    if rest.startswith(f"<{tag}"):
        yield pl.Series([rest.removeprefix(f"<{tag}")])


def _column_number(letters: str) -> int:
    return functools.reduce(lambda total, each: 26 * total + ord(each) - 64, letters.upper()[:5], 0)
