"""Cost and scaling laws of sedimentation basins (Gabayan 2025)."""

from smallhydro_tables.core.arguments import arguments
from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.names import by_code, codes, known
from smallhydro_tables.core.numeric import (
    Array,
    Floats,
    Names,
    Numbers,
    OutOfRange,
    evaluate,
)
from smallhydro_tables.core.public import look_up
from smallhydro_tables.core.release.store import arrays, constant

CONCRETE_M3, PRICE = arguments("costs", "concrete_m3", "concrete_usd_per_m3")


@look_up("costs")
def basin_cost(
    concrete_m3: Numbers,
    *,
    country: Names | None = None,
    concrete_usd_per_m3: Numbers = None,
    out_of_range: OutOfRange = "raise",
) -> Floats:
    """Cost of a sedimentation basin in USD without VAT: A V + B, for V m3 of concrete.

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
