"""Water, and the tables that gather a file from every subject's folder of the catalog."""

import json
from collections.abc import Iterator
from typing import Any

import polars as pl
from chemicals.iapws import iapws95_rho
from chemicals.viscosity import mu_IAPWS

from builders import catalog, subject_builders
from builders.published import Printed, keyed
from smallhydro_tables.core.tables import table

ATMOSPHERE_PA = 101_325
ZERO_C_IN_K = 273.15


def build() -> catalog.Tables:
    errata = {key: entry for each in _every_toml("errata") for key, entry in each.items()}
    aliases = catalog.every("aliases").with_columns(
        alias=pl.concat_str("name", "aliases", separator="|", ignore_nulls=True).str.split("|")
    )
    outside = catalog.every("outside_values")
    yield "sources", catalog.every("sources")
    yield "constants", catalog.every("constants")
    yield "arguments", _arguments()
    yield "aliases", aliases.explode("alias")
    yield "water", _water()
    yield "errata", pl.DataFrame([{"erratum_id": key, **entry} for key, entry in errata.items()])
    yield "published_values", _published_values(errata)
    yield (
        "outside_values",
        outside.with_columns(
            inputs=pl.Series([json.dumps(keyed(each)) for each in outside["inputs"]])
        ),
    )


def _every_toml(name: str) -> list[dict[str, Any]]:
    return [catalog.toml(f"{subject}/{name}") for subject in catalog.holding(f"{name}.toml")]


def _arguments() -> pl.DataFrame:
    """In the catalog, >0 excludes the least value, and a default may name a row of constants."""
    number = pl.col("default").cast(float, strict=False)
    constants = dict(table("constants")["name", "value"].rows())
    return catalog.every("arguments").with_columns(
        low=pl.col("low").str.strip_prefix(">"),
        excludes_low=pl.col("low").str.starts_with(">").fill_null(False),
        default_value=pl.coalesce(
            number, pl.col("default").replace_strict(constants, default=None)
        ),
        default_name=pl.when(number.is_null()).then("default"),
    )


def _printed_values() -> Iterator[Printed]:
    for builder in subject_builders():
        yield from getattr(builder, "printed", tuple)()
    for row in catalog.every("published/in_text").drop("subject").iter_rows(named=True):
        inputs = keyed(row.pop("inputs"))
        yield Printed(**row, inputs=inputs)


def _published_values(errata: dict[str, Any]) -> pl.DataFrame:
    rows = [
        {**row.inputs, **vars(row), "inputs": json.dumps(row.inputs, ensure_ascii=False)}
        for row in _printed_values()
    ]
    digits = pl.col("printed").str.replace(",", ".")
    value = digits.cast(float)
    last_digit = 10.0 ** -digits.str.extract(r"\.(\d+)").str.len_chars().fill_null(0).cast(int)

    tolerance, reason = 0.5 * last_digit, pl.lit("Half a unit of the last printed digit.")
    for rule in reversed(
        [rule for each in _every_toml("tolerances") for rule in each["tolerance"]]
    ):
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


def _water() -> pl.DataFrame:
    rows = []
    for temp_c in catalog.axis("common", "temp_c"):
        density = iapws95_rho(temp_c + ZERO_C_IN_K, ATMOSPHERE_PA)
        rows.append((temp_c, density, mu_IAPWS(temp_c + ZERO_C_IN_K, density) / density))
    return pl.DataFrame(rows, schema=["temp_c", "density_kgm3", "viscosity_m2s"], orient="row")
