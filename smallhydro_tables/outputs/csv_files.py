"""CSV files that a spreadsheet opens rightly."""

from pathlib import Path

import polars as pl

from smallhydro_tables.core.cells import FORMULA_START, PLAIN_NUMBER

CSV_STYLES = ("standard", "excel-eu")


def write_csv(frame: pl.DataFrame, path: Path, style: str = "standard") -> None:
    """`excel-eu` has semicolons, decimal commas and a byte-order mark."""
    european = style == "excel-eu"
    frame = with_plain_text(frame)
    texts = (
        _with_mark(column, "," if european else ".")
        for column in frame
        if column.dtype == pl.String
    )
    safe = frame.with_columns(map(_defused, texts))
    safe.columns = _defused(pl.Series(frame.columns)).to_list()
    safe.write_csv(
        path, separator=";" if european else ",", decimal_comma=european, include_bom=european
    )


def with_plain_text(frame: pl.DataFrame) -> pl.DataFrame:
    """Categories, bytes and other kinds that a spreadsheet lacks, as text."""
    return frame.with_columns(
        pl.col(pl.Binary).bin.encode("hex"),
        pl.col(pl.Duration).dt.to_string("iso"),
        (
            pl.selectors.by_dtype(pl.Categorical, pl.Null)
            | pl.selectors.enum()
            | pl.selectors.decimal()
        ).cast(pl.String),
    )


def _with_mark(text: pl.Series, mark: str) -> pl.Series:
    """A column of the user's that holds only numbers gets the file's decimal mark. Names stay."""
    other = "." if mark == "," else ","
    cells = text.filter(text.str.contains(r"\d"))
    is_numbers = cells.str.contains(rf"^[-+]?\d*[{other}]?\d+([eE][-+]?\d+)?$").all()
    may_be_thousands = other == "," and cells.str.contains(r"^[-+]?([1-9]\d{0,2},\d{3}|\d+)$").all()
    if text.name == "name" or not is_numbers or may_be_thousands:
        return text
    return text.str.replace(rf"^([-+]?\d*)[{other}](\d)", f"${{1}}{mark}${{2}}")


def _defused(text: pl.Series) -> pl.Series:
    is_formula = text.str.contains(FORMULA_START) & ~text.str.contains(PLAIN_NUMBER)
    return ("'" + text).zip_with(is_formula, text).alias(text.name) if is_formula.any() else text
