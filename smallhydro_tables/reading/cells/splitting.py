"""Text as a frame of cells, piece by piece, so that blank lines and wide titles cost no memory."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

import polars as pl

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.text import say
from smallhydro_tables.reading.cells.delimiters import NO_DELIMITER, SPACES, rows_of

MAX_COLUMNS = 2000
MAX_CELLS = 200_000_000
# Any table may have this many cells. A larger one must be mostly filled.
SPARSE_CELLS = 4_000_000
LONGEST_LINE = 10_000_000
# Python's reader sets the rules. Polars takes the later pieces that are plain, for speed.
FIRST_PIECE, PIECE = 200_000, 2_000_000
LINE = "line"


def require_size(rows: int, columns: int, characters: float = MAX_CELLS) -> None:
    if columns > MAX_COLUMNS or rows * columns > min(MAX_CELLS, max(SPARSE_CELLS, 2 * characters)):
        raise InputError(
            say(
                "It has {rows:,} rows and {columns:,} columns. The limits are {max_columns:,} "
                "columns and {max_cells:,} cells, of which most must be filled. Split it, or "
                "remove stray cells.",
                rows=rows,
                columns=columns,
                max_columns=MAX_COLUMNS,
                max_cells=MAX_CELLS,
            )
        )


def frame_of(rows: Sequence[tuple[int, Sequence[str]]], characters: int) -> pl.DataFrame:
    """Numbered rows of any lengths, as `line` and a column of text for each position."""
    width = max((len(row) for _, row in rows), default=0)
    require_size(len(rows), width, characters)
    columns = {str(i): [row[i] if i < len(row) else "" for _, row in rows] for i in range(width)}
    schema = {LINE: pl.Int64} | dict.fromkeys(columns, pl.String)
    return pl.DataFrame({LINE: [line for line, _ in rows]} | columns, schema=schema)


def split(content: str, delimiter: str) -> pl.DataFrame:
    frames, lines_above = list[pl.DataFrame](), 0
    for piece in _pieces(content):
        if piece.strip(f" \t\n{delimiter}"):
            frame = None
            if frames or len(piece) > 2 * FIRST_PIECE:
                with suppress(pl.exceptions.PolarsError):
                    frame = _by_polars(piece, delimiter)
            if frame is None:
                frame = frame_of(rows_of(piece, delimiter), len(piece))
            frames.append(frame.with_columns(pl.col(LINE) + lines_above))
        lines_above += piece.count("\n")
    if not frames:
        return frame_of([], 0)
    if len(frames) > 1 and (
        beyond := frames[0].columns[max(each.width for each in frames[1:]) + 40 :]
    ):
        # A title with many delimiters must not widen a million rows.
        joined = pl.concat_str(beyond, separator=delimiter).str.strip_chars_end(delimiter)
        frames[0] = frames[0].with_columns(joined).drop(beyond[1:])
    require_size(
        sum(map(len, frames)),
        max(each.width for each in frames) - 1,
        len(content) + 40 * lines_above,
    )
    return pl.concat(frames, how="diagonal")


def _pieces(content: str) -> Iterator[str]:
    """Whole lines, never cut inside quotes that close soon."""
    start, size = 0, FIRST_PIECE
    while start < len(content):
        stop = content.find("\n", start + size) + 1 or len(content)
        if content.count('"', start, stop) % 2:
            closing = re.compile(r'[^"]*"(?:[^"\n]|"[^"]*")*+\n').match(content, stop, stop + PIECE)
            stop = closing.end() if closing else stop
        if stop - start > size + LONGEST_LINE:
            raise InputError(
                say(
                    "Line {line} has over {longest_line:,} characters, so this is not a table. "
                    "Check that this is the file you meant.",
                    line=content.count(chr(10), 0, start + size) + 1,
                    longest_line=LONGEST_LINE,
                )
            )
        yield content[start:stop]
        start, size = stop, PIECE


def _by_polars(piece: str, delimiter: str) -> pl.DataFrame:
    """Raises a Polars error for whatever it could read otherwise than Python's reader does."""
    if delimiter in (SPACES, NO_DELIMITER):
        if re.search(r'"|(?m:^\d\d? [^\W\d]{3,9} \d{4})', piece):
            raise pl.exceptions.ComputeError
        lines = pl.Series([piece]).str.split("\n").explode().str.strip_chars()
        piece = lines.str.replace_all(r"[ \t]+", "\x1f" if delimiter else " ").str.join("\n").item()
        delimiter = "\x1f"
    elif '"' in piece and not _is_plainly_quoted(piece, delimiter):
        raise pl.exceptions.ComputeError
    top = piece.lstrip()[:20_000]
    width = max(
        (len(row) for _, row in rows_of(top.rpartition("\n")[0] or top, delimiter)), default=1
    )
    require_size(piece.count("\n"), width, len(piece))
    header = delimiter.join(map(str, range(width)))
    frame = pl.read_csv(f"{header}\n{piece}".encode(), separator=delimiter, infer_schema=False)
    filled = pl.any_horizontal(pl.exclude(LINE).is_not_null())
    return frame.select(pl.int_range(1, pl.len() + 1).alias(LINE), pl.all()).filter(filled)


def _is_plainly_quoted(piece: str, delimiter: str) -> bool:
    """Whether every quote opens or closes a whole cell, on one line."""
    cell = rf'''(?:"(?:[^"]|"")*"|[^"{delimiter}]*)'''
    lines = pl.Series([piece]).str.split("\n").explode()
    return bool(lines.str.contains(rf"^{cell}(?:[{delimiter}]{cell})*$").all())
