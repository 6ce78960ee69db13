"""The cost of a unit's equipment, and the cost and scaling law of a basin."""

from __future__ import annotations

import numpy as np

from smallhydro_tables.core.arguments import arguments
from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.names import by_code, codes, known
from smallhydro_tables.core.numeric import (
    Array,
    Floats,
    Names,
    Numbers,
    OutOfRange,
    as_floats,
    evaluate,
)
from smallhydro_tables.core.public import look_up
from smallhydro_tables.core.release.store import arrays, constant, rows_where
from smallhydro_tables.core.text import say, warn
from smallhydro_tables.subjects.costs.formulas import equipment_usd, prices_with
from smallhydro_tables.subjects.turbines.ranges import turbine_name, warn_outside_heads

CONCRETE_M3, PRICE = arguments("costs", "concrete_m3", "concrete_usd_per_m3")


@look_up("costs")
def equipment_cost(
    turbine: Names, power_kw: Numbers, head_m: Numbers, *, out_of_range: OutOfRange = "raise"
) -> Floats:
    """Turbine, generator and governor of one unit, in USD of the release's price year.

    It is a P^(1 + b) H^c euros of 2009, carried forward by the rows of `prices`. It warns above
    2,000 kW, and for a type that borrows another's formula.

    Returns
    -------
    The cost of one unit in USD: a float, or an array of the arguments' shape.

    References
    ----------
    Ogayar and Vidal (2009), second-hand, for Pelton, Francis, Kaplan and semi-Kaplan units.

    Examples
    --------
    >>> round(equipment_cost("francis", 1000, 60), -3)
    666000.0
    """
    code, types = codes("turbine", turbine), known("turbine")

    def formula(turbine: Array, power_kw: Array, head_m: Array) -> Array:
        usd = np.nan * (turbine + power_kw + head_m)
        for index, name in enumerate(types):
            if (turbine == index).any():
                usd = np.where(
                    turbine == index, equipment_usd(name, power_kw, head_m, prices_with()), usd
                )
        return usd

    found = evaluate(
        formula,
        arguments("costs", "power_kw", "head_m"),
        out_of_range,
        turbine=code,
        power_kw=power_kw,
        head_m=head_m,
    )
    for index, name in enumerate(types):
        if np.any(mine := code == index):
            largest_kw = np.nanmax(np.where(mine, as_floats("power_kw", power_kw), 0), initial=0)
            for caution in equipment_cautions(name, float(largest_kw)):
                warn(caution)
    warn_outside_heads(code, head_m)
    return found


def equipment_cautions(turbine: str, power_kw: float) -> list[str]:
    row, cautions = rows_where("equipment_costs", turbine=turbine)[0], list[str]()
    if row["formula_of"] != turbine:
        borrowed = (
            say("semi-Kaplan")
            if row["formula_of"] == "semi-kaplan"
            else turbine_name(row["formula_of"])
        )
        cautions.append(
            say(
                "The cost formulas do not cover a {turbine} turbine, so it is priced as a "
                "{other} one.",
                turbine=turbine_name(turbine),
                other=borrowed,
            )
        )
    if power_kw > row["max_power_kw"]:
        cautions.append(
            say(
                "The cost formula covers units of up to {limit:,.0f} kW. At {power:,.0f} kW it "
                "is beyond its range, and probably too low.",
                limit=row["max_power_kw"],
                power=power_kw,
            )
        )
    return cautions


@look_up("costs")
def basin_cost(
    concrete_m3: Numbers,
    *,
    country: Names | None = None,
    concrete_usd_per_m3: Numbers = None,
    out_of_range: OutOfRange = "raise",
) -> Floats:
    """Cost of a sedimentation basin in USD without VAT: A V + B, for V m3 of concrete.

    Returns
    -------
    The cost in USD: a float, or an array of the arguments' shape.

    References
    ----------
    Gabayan (2025), at its prices: equation 4 by country, and 6 by the price of concrete.

    Examples
    --------
    >>> round(basin_cost(200, country="Kyrgyzstan"))
    93800
    """
    if (country is None) == (concrete_usd_per_m3 is None):
        raise InputError(explain_choice())
    if country is None:
        price = {"concrete_usd_per_m3": concrete_usd_per_m3}
        return evaluate(
            _by_price, (CONCRETE_M3, PRICE), out_of_range, concrete_m3=concrete_m3, **price
        )
    place = codes("country", country)
    return evaluate(
        _by_country, (CONCRETE_M3,), out_of_range, concrete_m3=concrete_m3, country=place
    )


def explain_choice() -> str:
    return f"Give one of concrete_usd_per_m3 and country ({', '.join(known('country'))})."


def _by_country(concrete_m3: Array, country: Array) -> Array:
    table = arrays("basin_costs")
    a_usd, b_usd = (
        1000 * by_code("country", country, table["country"], table[column])
        for column in ("a_kusd_per_m3", "b_kusd")
    )
    return a_usd * concrete_m3 + b_usd


def _by_price(concrete_m3: Array, concrete_usd_per_m3: Array) -> Array:
    a_usd = constant("cost_volume_slope") * concrete_usd_per_m3 + constant("cost_volume_intercept")
    b_usd = constant("cost_fixed_slope") * concrete_usd_per_m3 + constant("cost_fixed_intercept")
    return a_usd * concrete_m3 + b_usd


@look_up("costs")
def concrete_ratio(
    flow_ratio: Numbers = 1,
    width_ratio: Numbers = 1,
    d_ratio: Numbers = 1,
    *,
    out_of_range: OutOfRange = "raise",
) -> Floats:
    """One basin's concrete over another's: Q^1.01 B^-0.74 d^-1.06, each as a ratio.

    Returns
    -------
    The ratio of the two volumes: a float, or an array of the arguments' shape.

    References
    ----------
    Gabayan (2025), equation 7a. Its constant is not published, so it never gives a volume.

    Examples
    --------
    >>> round(concrete_ratio(d_ratio=0.5), 2)
    2.08
    """

    def formula(flow_ratio: Array, width_ratio: Array, d_ratio: Array) -> Array:
        return (
            flow_ratio ** constant("volume_flow_exponent")
            * width_ratio ** constant("volume_width_exponent")
            * d_ratio ** constant("volume_grain_exponent")
        )

    ratios = {"flow_ratio": flow_ratio, "width_ratio": width_ratio, "d_ratio": d_ratio}
    return evaluate(formula, arguments("costs", *ratios), out_of_range, **ratios)
