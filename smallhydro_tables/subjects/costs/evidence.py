"""The release's own value of each printed number, and a proof of each erratum."""

import polars as pl
from scipy import stats

from smallhydro_tables.core.evidence import Quantities, by_name, cell, frame


def _regression(column: str, part: str, against: str) -> float:
    line = stats.linregress(frame("basin_costs")[against], frame("basin_costs")[column])
    return {"slope": line.slope, "intercept": line.intercept, "r_squared": line.rvalue**2}[part]


RECOMPUTED: Quantities = {
    "cost_regression": lambda **key: _regression(**key, against="cost_index"),
    "cost_by_price": lambda **key: 1000 * _regression(**key, against="concrete_usd_per_m3"),
}
TRANSCRIBED: Quantities = {
    "country_cost": lambda column, **key: cell("basin_costs", column, **key),
}


def _cost_index_base(_: pl.DataFrame) -> bool:
    return cell("basin_costs", "cost_index", concrete_usd_per_m3=150) == 1


PROOFS = by_name(_cost_index_base)
