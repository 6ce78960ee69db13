"""Rules for environmental flow."""

import polars as pl

from builders import catalog


def build() -> catalog.Tables:
    months = pl.DataFrame({"month": range(1, 13)})
    summer = pl.when(pl.col("month").is_between(4, 9)).then("april_to_september")
    rules = catalog.csv("environment/rules").join(months, how="cross")
    yield "environmental_rules", rules.with_columns(share=summer.otherwise("october_to_march"))
    yield "swiss_residual_flow", catalog.csv("environment/swiss_residual_flow")
