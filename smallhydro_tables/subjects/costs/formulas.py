"""A plant's bill of items, in dollars of the price year. It is a screening estimate."""

from collections.abc import Mapping
from typing import Any

from smallhydro_tables.core.numeric import Amount, Floats
from smallhydro_tables.core.release.store import rows, rows_where
from smallhydro_tables.core.text import say

ITEM_NAMES = {
    "equipment": say("Turbines, generators and governors"),
    "powerhouse": say("Powerhouse"),
    "intake": say("Weir and intake"),
    "penstock": say("Penstock"),
    "basin": say("Sedimentation basin"),
    "line": say("Line"),
    "road": say("Road"),
    "overheads": say("Overheads"),
    "contingency": say("Contingency"),
}
# The items that are shares of all the works.
SURCHARGES = ("overheads", "contingency")
# Rows of the table `prices`, and any quotations such as `equipment_usd`. The workbook passes its
# cells through the same formulas.
Prices = Mapping[str, Any]


def prices_with(changes: Prices | None = None) -> dict[str, float]:
    return {row["name"]: row["value"] for row in rows("prices")} | dict(changes or {})


def price_year() -> int:
    return int(rows_where("prices", name="price_index")[0]["year"])


def usd_per_euro(prices: Prices) -> float:
    """From euros of 2009 to dollars of the price year."""
    return (
        prices["equipment_factor"]
        * prices["price_index"]
        / prices["price_index_2009"]
        / prices["eur_per_usd_2009"]
    )


def equipment_usd(turbine: str, power_kw: Floats, head_m: Floats, prices: Prices) -> Floats:
    return unit_usd(rows_where("equipment_costs", turbine=turbine)[0], power_kw, head_m, prices)


def unit_usd(row: Mapping[str, Any], power_kw: Amount, head_m: Amount, prices: Prices) -> Amount:
    """One unit costs a P^b H^c euros for each kW (Ogayar and Vidal 2009)."""
    a, b, c = row["eur_per_kw"], row["power_exponent"], row["head_exponent"]
    return a * power_kw**b * head_m**c * power_kw * usd_per_euro(prices)


def powerhouse_usd(equipment: Amount, prices: Prices) -> Amount:
    return prices["powerhouse_share"] * equipment


def intake_usd(equipment: Amount, prices: Prices) -> Amount:
    return prices["intake_share"] * equipment


def access_usd(line_km: Any, road_km: Any, prices: Prices) -> dict[str, Any]:
    return {
        "line": prices["line_usd_per_km"] * line_km,
        "road": prices["road_usd_per_km"] * road_km,
    }


def laid_usd_per_kg(material: str, prices: Prices) -> float:
    return prices[f"{material}_usd_per_kg"] * prices[f"{material}_laid_factor"]


def surcharges_usd(works_usd: Amount, prices: Prices) -> dict[str, Amount]:
    return {item: prices[f"{item}_share"] * works_usd for item in SURCHARGES}


def bill(works: Mapping[str, Floats], prices: Prices) -> dict[str, Floats]:
    """Each item's sum. A quotation replaces its item, and moves only the surcharges."""

    def quoted(items: Mapping[str, Floats]) -> dict[str, Floats]:
        return {item: prices.get(f"{item}_usd", usd) for item, usd in items.items()}

    return quoted(works) | quoted(surcharges_usd(sum(quoted(works).values()), prices))
