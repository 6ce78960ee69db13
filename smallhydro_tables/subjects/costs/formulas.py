"""A plant's bill of items, in dollars of the price year. It is a screening estimate."""

from collections.abc import Mapping

from smallhydro_tables.core.numeric import Floats
from smallhydro_tables.core.release.store import rows, rows_where
from smallhydro_tables.core.text import say

ITEMS = (
    "equipment",
    "powerhouse",
    "intake",
    "penstock",
    "basin",
    "line",
    "road",
    "overheads",
    "contingency",
)
# Rows of the table `prices`, and any quotations such as `equipment_usd`.
Prices = Mapping[str, float]


def item_name(item: str) -> str:
    names = {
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
    return names[item]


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
    """One unit (Ogayar and Vidal 2009)."""
    row = rows_where("equipment_costs", turbine=turbine)[0]
    eur_per_kw = (
        row["eur_per_kw"] * power_kw ** row["power_exponent"] * head_m ** row["head_exponent"]
    )
    return eur_per_kw * power_kw * usd_per_euro(prices)


def laid_usd_per_kg(material: str, prices: Prices) -> float:
    return prices[f"{material}_usd_per_kg"] * prices[f"{material}_laid_factor"]


def bill(
    equipment: Floats,
    penstock: Floats,
    basin: Floats,
    line_km: float,
    road_km: float,
    prices: Prices,
) -> dict[str, Floats]:
    """Each item's sum. A quotation replaces its item, and moves only overheads and contingency."""
    works = {
        "equipment": equipment,
        "powerhouse": prices["powerhouse_share"] * equipment,
        "intake": prices["intake_share"] * equipment,
        "penstock": penstock,
        "basin": basin,
        "line": prices["line_usd_per_km"] * line_km,
        "road": prices["road_usd_per_km"] * road_km,
    }
    works = {item: prices.get(f"{item}_usd", usd) for item, usd in works.items()}
    total = sum(works.values())
    return works | {
        item: prices.get(f"{item}_usd", prices[f"{item}_share"] * total) for item in ITEMS[-2:]
    }
