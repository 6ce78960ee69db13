"""Cost and scaling laws of sedimentation basins (Gabayan 2025)."""

from typing import Any

from smallhydro_tables.errors import InputError
from smallhydro_tables.expressions import takes_expressions
from smallhydro_tables.lookups.names import by_code, codes, known
from smallhydro_tables.numeric import Floats, Numbers, OutOfRange, Range, evaluate, positive
from smallhydro_tables.release.store import arrays, constant

CONCRETE_M3 = positive("concrete_m3")
# Equation 6 prices a cubic metre at nothing when concrete costs about 5 USD.
PRICE = Range("concrete_usd_per_m3", 10, advice="It is in USD, not thousands.")


@takes_expressions
def basin_cost(
    concrete_m3: Numbers,
    *,
    country: Any = None,
    concrete_usd_per_m3: Numbers = None,
    out_of_range: OutOfRange = "raise",
) -> Floats:
    """Cost in USD without VAT, at the paper's prices: by country (4) or by concrete price (6).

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


def _by_country(concrete_m3: Floats, country: Floats) -> Floats:
    table = arrays("basin_costs")
    a_usd, b_usd = (
        1000 * by_code("country", country, table["country"], table[column])
        for column in ("a_kusd_per_m3", "b_kusd")
    )
    return a_usd * concrete_m3 + b_usd


def _by_price(concrete_m3: Floats, concrete_usd_per_m3: Floats) -> Floats:
    a_usd = constant("cost_volume_slope") * concrete_usd_per_m3 + constant("cost_volume_intercept")
    b_usd = constant("cost_fixed_slope") * concrete_usd_per_m3 + constant("cost_fixed_intercept")
    return a_usd * concrete_m3 + b_usd


@takes_expressions
def concrete_ratio(
    flow_ratio: Numbers = 1,
    width_ratio: Numbers = 1,
    d_ratio: Numbers = 1,
    *,
    out_of_range: OutOfRange = "raise",
) -> Floats:
    """Equation 7a: one variant's concrete over another's, from the ratios of their inputs.

    The equation's constant is not published, so it never gives a volume.

    >>> round(concrete_ratio(d_ratio=0.5), 2)
    2.08
    """

    def formula(flow_ratio: Floats, width_ratio: Floats, d_ratio: Floats) -> Floats:
        return (
            flow_ratio ** constant("volume_flow_exponent")
            * width_ratio ** constant("volume_width_exponent")
            * d_ratio ** constant("volume_grain_exponent")
        )

    ratios = {"flow_ratio": flow_ratio, "width_ratio": width_ratio, "d_ratio": d_ratio}
    return evaluate(formula, [*map(positive, ratios)], out_of_range, **ratios)


@takes_expressions
def wear_ratio(
    concentration_ratio: Numbers = 1,
    d_ratio: Numbers = 1,
    velocity_ratio: Numbers = 1,
    *,
    d_exponent: Numbers,
    velocity_exponent: Numbers,
    out_of_range: OutOfRange = "raise",
) -> Floats:
    """Equation 1: turbine wear in one condition over wear in another.

    The paper gives only spans for the exponents: 1 to 2 for size and 2 to 3 for velocity.

    >>> wear_ratio(d_ratio=2, velocity_ratio=2, d_exponent=1, velocity_exponent=3)
    16.0
    """

    def formula(**given: Floats) -> Floats:
        by_size = given["d_ratio"] ** given["d_exponent"]
        by_velocity = given["velocity_ratio"] ** given["velocity_exponent"]
        return given["concentration_ratio"] * by_size * by_velocity

    arguments = {
        "concentration_ratio": concentration_ratio,
        "d_ratio": d_ratio,
        "velocity_ratio": velocity_ratio,
        "d_exponent": d_exponent,
        "velocity_exponent": velocity_exponent,
    }
    return evaluate(formula, [*map(positive, arguments)], out_of_range, **arguments)
