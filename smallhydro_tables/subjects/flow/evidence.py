"""The release's own value of each printed number, and a proof of each erratum."""

from collections.abc import Callable

import numpy as np
import polars as pl
from scipy import integrate, interpolate, special

from smallhydro_tables.core.evidence import Quantities, by_name, cell, frame
from smallhydro_tables.core.numeric import Floats
from smallhydro_tables.subjects.flow.formulas import minimum_ratio
from smallhydro_tables.subjects.flow.lookups import density

RECOMPUTED: Quantities = {
    "density": lambda **key: cell("km_density", "density", **key),
    "year_class_p_percent": lambda **key: cell("year_classes", "p_percent", **key),
}
TRANSCRIBED: Quantities = {
    "year_class_period": lambda **key: cell("year_classes", "return_period_years", **key),
}


def _reproduced(values: pl.DataFrame, explanation: Callable[[float, float], Floats]) -> bool:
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
    return bool(minimum_ratio(1.2495) < 1 < minimum_ratio(1.2497)) and tabulated.max() < 1.2496


def _driest_year(values: pl.DataFrame) -> bool:
    row = frame("year_classes").filter(name_en=values["name_en"].item()).row(0, named=True)
    return row["p_percent"] == 100 - 100 / row["return_period_years"] == 99


PROOFS = by_name(
    _density_table_label,
    _density_column_unconverged,
    _density_spline,
    _density_exponent,
    _density_grid,
    _driest_year,
)
