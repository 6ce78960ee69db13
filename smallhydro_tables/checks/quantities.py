"""For each kind of printed number, the release's own value of it."""

from collections.abc import Callable
from typing import Any

import polars as pl
from scipy import stats

from smallhydro_tables.lookups import settling, turbines
from smallhydro_tables.lookups.pipes import penstock
from smallhydro_tables.lookups.units import matching_units
from smallhydro_tables.release.store import current, per_release


@per_release
def frame(name: str) -> pl.DataFrame:
    return current().frame(name)


def cell(table: str, column: str, **key: Any) -> Any:
    rows = frame(table).filter(**key)
    if rows.height != 1:
        raise LookupError(f"{table} has {rows.height} rows for {key}")
    return rows[column].item()


def _velocity_mms(**key: Any) -> float:
    standard = {"temp_c": settling.STANDARD_TEMP_C, "grain_density": settling.QUARTZ_KGM3}
    return cell("hydraulic_size", "velocity_mms", **key, **standard)


def _head_and_flow(section: str) -> dict[str, Any]:
    return {name: cell("sections", name, section=section) for name in ("head_m", "flow_m3s")}


def _fitting(section: str) -> list[str]:
    return matching_units(frame("units"), **_head_and_flow(section))["name"].to_list()


def _paper_pipe(part: str, **site: Any) -> float:
    """A result for the paper's pipe. What the printed value does not depend on is set to 1."""
    site = {"head_m": 1, "flow_m3s": 1, "length_m": 1} | site
    return getattr(penstock(method="paper", **site), part)


def _regression(column: str, part: str, against: str) -> float:
    line = stats.linregress(frame("basin_costs")[against], frame("basin_costs")[column])
    return {"slope": line.slope, "intercept": line.intercept, "r_squared": line.rvalue**2}[part]


def _coefficient_reached(column: str, claimed: float) -> float:
    """The implied coefficient nearest to a claimed one; for the weir, with the gate closed."""
    rows = frame("winter_intake").filter(frazil_percent=0)
    rows = rows.filter(a_rel=0) if column == "weir_coefficient" else rows
    implied = rows[column].drop_nulls().to_numpy()
    return min(max(claimed, implied.min()), implied.max())


# Computed from equations, so a match is evidence for both the paper and the release.
RECOMPUTED: dict[str, Callable[..., float]] = {
    "density": lambda **key: cell("km_density", "density", **key),
    "year_class_p_percent": lambda **key: cell("year_classes", "p_percent", **key),
    "settling_velocity": _velocity_mms,
    "section_flow": lambda **key: cell("sections", "flow_m3s", **key),
    "section_power": lambda section, turbine: turbines.turbine_power(
        turbine, **_head_and_flow(section)
    ),
    "units_that_fit": lambda section: len(_fitting(section)),
    "unit_fits": lambda section, name: name in _fitting(section),
    "paper_pipe": _paper_pipe,
    "cost_regression": lambda **key: _regression(**key, against="cost_index"),
    "cost_by_price": lambda **key: 1000 * _regression(**key, against="concrete_usd_per_m3"),
    "coefficient_reached": _coefficient_reached,
}

# Copied from the paper, so a match shows only that the copy is faithful.
TRANSCRIBED: dict[str, Callable[..., float]] = {
    "year_class_period": lambda **key: cell("year_classes", "return_period_years", **key),
    "printed_velocity": _velocity_mms,
    "particle_limit": lambda **key: cell("particle_limits", "d_mm", **key),
    "turbine_efficiency": lambda **key: cell("turbine_types", "efficiency", **key),
    "unit": lambda name, column: cell("units", column, name=name),
    "section": lambda section, column: cell("sections", column, section=section),
    "constant": lambda **key: cell("constants", "value", **key),
    "surge_band": lambda **key: cell("surge_bands", "surge_ratio", **key),
    "country_cost": lambda column, **key: cell("basin_costs", column, **key),
    "intake_coefficient": lambda column, **key: cell("intake_coefficients", column, **key),
}
