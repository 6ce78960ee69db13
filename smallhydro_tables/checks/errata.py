"""A proof of each erratum's explanation, against the release's own tables."""

import json
from collections.abc import Callable

import numpy as np
import polars as pl
from scipy import integrate, interpolate, special

from smallhydro_tables.checks.quantities import cell, frame
from smallhydro_tables.formulas import GRAVITY
from smallhydro_tables.formulas.flow import minimum_ratio
from smallhydro_tables.lookups.flow import density
from smallhydro_tables.lookups.intake import winter_intake
from smallhydro_tables.lookups.pipes import penstock
from smallhydro_tables.lookups.potential import river_potential
from smallhydro_tables.release.store import constant

# Takes the published values that the erratum covers, with their inputs as columns.
Proof = Callable[[pl.DataFrame], bool]


def covered_values(erratum_id: str) -> pl.DataFrame:
    rows = frame("published_values").filter(erratum_id=erratum_id).iter_rows(named=True)
    return pl.DataFrame([{**json.loads(row["inputs"]), **row} for row in rows])


def _reproduced(values: pl.DataFrame, explanation: Callable[[float, float], float]) -> bool:
    """Whether a density of (kp, cv) gives every printed cell, within the usual tolerance."""
    rows = values["kp", "cv", "value", "tolerance"].rows()
    return all(abs(explanation(kp, cv) - value) <= within for kp, cv, value, within in rows)


def _density_table_label(values: pl.DataFrame) -> bool:
    return _reproduced(
        values, lambda kp, cv: cell("km_density", "density", kp=kp, cv=cv, cs_cv=2.5)
    )


def _density_column_unconverged(values: pl.DataFrame) -> bool:
    return _reproduced(values, lambda kp, _: density(kp, cv=0.2001511, cs_cv=2.433127))


def _density_spline(values: pl.DataFrame) -> bool:
    knots = [tenths / 10 for tenths in range(1, 21) if not 9 <= tenths <= 11]
    exact = frame("km_density").filter(pl.col("cv").is_in(knots), cs_cv=4).sort("cv")
    return _reproduced(
        values, lambda kp, cv: interpolate.CubicSpline(knots, exact.filter(kp=kp)["density"])(cv)
    )


def _density_exponent(_: pl.DataFrame) -> bool:
    gamma, b = (cell("km_parameters", name, cv=0.5, cs_cv=2.5) for name in ("gamma", "b"))
    scale = special.gamma(gamma + b) / special.gamma(gamma)

    def equation_3(kp: float, exponent: float) -> float:
        factor = scale ** (gamma / b) / (abs(b) * special.gamma(gamma))
        return factor * kp ** (gamma / b - 1) * np.exp(-((kp * scale) ** exponent))

    tabulated = cell("km_density", "density", kp=1, cv=0.5, cs_cv=2.5)
    area_as_printed = integrate.quad(equation_3, 0, 2, args=(gamma / b,), points=[1 / scale])[0]
    return abs(equation_3(1, 1 / b) - tabulated) < 1e-9 and abs(area_as_printed - 1) > 0.5


def _density_grid(_: pl.DataFrame) -> bool:
    tabulated = frame("km_parameters").filter(cs_cv=1)["cv"].to_numpy()
    return minimum_ratio(1.2495) < 1 < minimum_ratio(1.2497) and tabulated.max() < 1.2496


def _driest_year(values: pl.DataFrame) -> bool:
    row = frame("year_classes").filter(name_en=values["name_en"].item()).row(0, named=True)
    return row["p_percent"] == 100 - 100 / row["return_period_years"] == 99


def _particle_limit_prose(_: pl.DataFrame) -> bool:
    limits_mm = frame("particle_limits").filter(turbine="francis")["d_mm"]
    return (limits_mm.min(), limits_mm.max()) == (0.1, 0.5)


def _impossible_units(_: pl.DataFrame) -> bool:
    impossible = frame("units").filter(pl.col("implied_efficiency") > 1)
    found = dict(impossible.select("name", pl.col("implied_efficiency").round(2)).rows())
    return found == {"Shar-Bulak 1.0": 2.83, "Shar-Bulak 1.7": 1.24, "Shar-Bulak 5": 2.12}


def _unit_name_power(_: pl.DataFrame) -> bool:
    named_kw = pl.col("name").str.extract(r"^Inversiya ([\d.]+)").cast(float)
    return frame("units").filter(named_kw != pl.col("power_kw"))["name"].to_list() == [
        "Inversiya 22 PR"
    ]


def _slope_units(_: pl.DataFrame) -> bool:
    reach = river_potential(1, 1, drop_m=15, length_km=1)
    in_m_per_km = np.isclose(reach.kw_per_km, GRAVITY * 1000 * reach.slope)
    return in_m_per_km and reach.promising and not river_potential(1, 1, 5, 1).promising


def _cost_index_base(_: pl.DataFrame) -> bool:
    return cell("basin_costs", "cost_index", concrete_usd_per_m3=150) == 1


def _pipe_pressure_limit(_: pl.DataFrame) -> bool:
    return round(cell("pe_pipes", "allowed_pressure_m", outer_mm=800, sdr=17), 2) == 75.26


def _pipe_friction(_: pl.DataFrame) -> bool:
    smooth = penstock(1, [1, 1.17], 1, roughness_mm=0, temp_c=[[0], [20]])
    return round(smooth.friction_factor.min(), 4) == 0.0103 > constant("paper_friction_factor")


def _balaken_loss_share(_: pl.DataFrame) -> bool:
    return round(penstock(63.4, 1, 1960, method="paper").loss_percent, 1) == 16.6


def _surge_examples(_: pl.DataFrame) -> bool:
    by_band = penstock([40.53, 63.4], [1.17, 1], [577, 1960], method="paper")
    return by_band.surge_ratio.round(2).tolist() == [0.5, 0.42] and by_band.ok.tolist() == [
        True,
        False,
    ]


def _weir_formula(_: pl.DataFrame) -> bool:
    both = winter_intake(0.3, 0, depth_m=[1.85, 1.85 / 20])
    as_printed = both.crest_m3s / (both.width_m * np.sqrt(2 * GRAVITY * both.crest_head_m**1.5))
    mended = cell("winter_intake", "weir_coefficient", h_rel=0.3, a_rel=0, frazil_percent=0)
    return np.allclose(both.weir_coefficient, mended) and as_printed[0] > 2 * as_printed[1]


def _weir_coefficient(_: pl.DataFrame) -> bool:
    closed = frame("winter_intake").filter(pl.col("h_rel") >= 0.1, a_rel=0, frazil_percent=0)
    implied = closed["weir_coefficient"].to_numpy()
    return (round(implied.min(), 2), round(implied.max(), 2)) == (0.5, 0.62)


PROOFS: dict[str, Proof] = {
    proof.__name__.removeprefix("_"): proof
    for proof in (
        _density_table_label,
        _density_column_unconverged,
        _density_spline,
        _density_exponent,
        _density_grid,
        _driest_year,
        _particle_limit_prose,
        _impossible_units,
        _unit_name_power,
        _slope_units,
        _cost_index_base,
        _pipe_pressure_limit,
        _pipe_friction,
        _balaken_loss_share,
        _surge_examples,
        _weir_formula,
        _weir_coefficient,
    )
}
