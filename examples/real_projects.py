"""Our screening estimate beside every real cost at hand: `python examples/real_projects.py`.

Their figures are second-hand. docs/costs.md says what had to be assumed.
"""

import polars as pl

import smallhydro_tables as sht

# The US consumer price index. Of 2007, 2013 and 2016 we take that of the nearest year at hand.
INDEX = {1999: 166.6, 2007: 214.537, 2013: 236.736, 2016: 236.736, 2024: 321.943, 2025: 321.943}
ASSUMED = {"line_km": 2, "road_km": 1, "turbine": "auto", "plant": {"units": 2}}
ASSUMED_HEADS_M, ASSUMED_EFFICIENCY = (40, 100, 250), 0.83


def of_power(power_kw: float) -> list[dict]:
    """The plants that stand for one of which only the power is known."""
    return [
        {
            "head_m": head_m,
            "design_flow_m3s": power_kw / (9.81 * ASSUMED_EFFICIENCY * head_m),
            "penstock": {"length_m": 10 * head_m, "max_loss_percent": 5},
        }
        for head_m in ASSUMED_HEADS_M
    ]


def described(head_m, flow_m3s, turbine, length_m, outer_mm, count=1, **more) -> list[dict]:
    pipe = {"length_m": length_m, "material": "steel", "outer_mm": outer_mm, "count": count}
    site = {"head_m": head_m, "design_flow_m3s": flow_m3s, "turbine": turbine, "penstock": pipe}
    return [site | more]


PUWA = described(320, 2.5, "pelton", 1001, 1020, line_km=35, headrace={"length_m": 2700})
# Name, USD/kW, the year of that sum, and the plants that we design for it.
PROJECTS = (
    ("Skurdidi 3", 1745, 2024, of_power(1450)),
    ("Tashiskari", 2169, 2024, of_power(1240)),
    ("Jeti-Oguz", 1164, 2024, of_power(6700)),
    ("Sri Lanka, 2.6 MW", 2.5e6 / 2600, 2007, described(41, 8.03, "francis", 140, 1344)),
    ("Sri Lanka, 1.3 MW", 2e6 / 1300, 2013, described(22.5, 7.28, "francis", 40, 1624, 2)),
    ("Puwa Khola", 2532, 1999, PUWA),
    ("Upper Hewa", 1690, 2025, of_power(8500)),
    ("Allison Creek", 7700, 2016, of_power(6500)),
)


def compared() -> pl.DataFrame:
    """In USD of 2025 for each kW."""
    rows = []
    for name, usd_per_kw, year, sites in PROJECTS:
        designs = [sht.design_site(ASSUMED | site) for site in sites]
        ours = sorted(each.capital_usd / each.power_kw for each in designs)
        theirs = usd_per_kw * INDEX[2025] / INDEX[year]
        rows.append((name, theirs, ours[0], ours[-1], theirs / ours[len(ours) // 2]))
    columns = ["name", "theirs", "our_least", "our_most", "theirs_over_our_median"]
    return pl.DataFrame(rows, columns, orient="row")


if __name__ == "__main__":
    print(compared())
