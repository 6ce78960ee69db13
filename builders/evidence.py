"""Sources, errata, aliases, and the printed values with their tolerances."""

import json
from typing import Any

import polars as pl

from builders import catalog
from builders.published import printed_values


def build() -> catalog.Tables:
    errata = catalog.toml("errata")
    aliases = catalog.csv("aliases").with_columns(
        alias=pl.concat_str("name", "aliases", separator="|").str.split("|")
    )
    yield "sources", catalog.csv("sources")
    yield "constants", catalog.csv("constants")
    yield "aliases", aliases.explode("alias")
    yield "errata", pl.DataFrame([{"erratum_id": key, **entry} for key, entry in errata.items()])
    yield "published_values", _published_values(errata)


def _published_values(errata: dict[str, Any]) -> pl.DataFrame:
    rows = [
        {**row.inputs, **vars(row), "inputs": json.dumps(row.inputs, ensure_ascii=False)}
        for row in printed_values()
    ]
    digits = pl.col("printed").str.replace(",", ".")
    value = digits.cast(float)
    last_digit = 10.0 ** -digits.str.extract(r"\.(\d+)").str.len_chars().fill_null(0).cast(int)

    tolerance, reason = 0.5 * last_digit, pl.lit("Half a unit of the last printed digit.")
    for rule in reversed(catalog.toml("tolerances")["tolerance"]):
        applies = pl.when(pl.sql_expr(rule["where"]))
        allowed = rule.get("digits", 0.5) * last_digit + rule.get("relative", 0) * value.abs()
        tolerance = applies.then(allowed).otherwise(tolerance)
        reason = applies.then(pl.lit(rule["reason"])).otherwise(reason)

    erratum_id = pl.coalesce(
        pl.when(pl.sql_expr(entry["where"])).then(pl.lit(key))
        for key, entry in errata.items()
        if "where" in entry
    )
    return pl.DataFrame(rows, infer_schema_length=None).with_columns(
        value=value, tolerance=tolerance, tolerance_reason=reason, erratum_id=erratum_id
    )
