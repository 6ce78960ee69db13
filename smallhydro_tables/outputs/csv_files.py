"""CSV files that a spreadsheet opens rightly."""

from pathlib import Path

import polars as pl

from smallhydro_tables.core.cells import FORMULA_START, PLAIN_NUMBER

CSV_STYLES = ("standard", "excel-eu")


def write_csv(frame: pl.DataFrame, path: Path, style: str = "standard") -> None:
    """`excel-eu` has semicolons, decimal commas and a byte-order mark."""
    european = style == "excel-eu"
    safe = frame.with_columns(_defused(column) for column in frame if column.dtype == pl.String)
    safe.columns = _defused(pl.Series(frame.columns)).to_list()
    safe.write_csv(
        path, separator=";" if european else ",", decimal_comma=european, include_bom=european
    )


def _defused(text: pl.Series) -> pl.Series:
    is_formula = text.str.contains(FORMULA_START) & ~text.str.contains(PLAIN_NUMBER)
    return ("'" + text).zip_with(is_formula, text).alias(text.name) if is_formula.any() else text
