"""Tables of costs."""

import polars as pl

from smallhydro_tables.core.declare import above_zero, close, declare, number, text

COST_INDEX = pl.col("concrete_usd_per_m3") / pl.col("concrete_usd_per_m3").min()

TABLES = [
    declare(
        "basin_costs",
        "Cost of a sedimentation basin",
        "Cost = A × concrete volume + B, in thousand USD without VAT, at Gabayan's prices.",
        columns={
            "country": text("Country"),
            "a_kusd_per_m3": above_zero("A, cost for each cubic metre of concrete", "1000 USD/m³"),
            "b_kusd": above_zero("B, fixed cost", "1000 USD"),
            "concrete_usd_per_m3": above_zero("Price of placed reinforced concrete", "USD/m³"),
            "cost_index": number("K, the price over the lowest price", low=1),
        },
        key=["country"],
        role="read",
        sources=["gabayan2025"],
        physics={
            "the index follows from the price": lambda frame: close(
                frame["cost_index"], frame.select(COST_INDEX).to_series()
            )
        },
    ),
]
