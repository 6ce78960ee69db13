"""Our screening estimate beside five real projects: `python examples/real_projects.py`.

Their figures are second-hand. docs/costs.md says what had to be assumed.
"""

import smallhydro_tables as sht

# Name, power in kW and USD/kW, committed in 2024 (World Bank PPI). Their heads are not known.
COMMITTED = (("Skurdidi 3", 1450, 1745), ("Tashiskari", 1240, 2169), ("Jeti-Oguz", 6700, 1164))
ASSUMED_HEADS_M = (40, 100, 250)
ASSUMED_EFFICIENCY = 0.83
ASSUMED = {"line_km": 2, "road_km": 1, "finance": {}}
# Two Francis plants in Sri Lanka: power in kW, head, flow, pipe's length and bore, and USD. The
# last figure brings that to 2025, by the price index of the nearest year that we have.
BUILT = (
    (2600, 41, 8.03, 140, 1330, 2.5e6, 321.943 / 214.537),
    # Its two pipes of 1,610 mm are taken as one of the same area.
    (1300, 22.5, 7.28, 40, 2277, 2e6, 321.943 / 236.736),
)


def usd_per_kw(**site) -> str:
    found = sht.design_site(ASSUMED | site)
    return f"{found.capital_usd / found.power_kw:,.0f} ({found.power_kw:,.0f} kW)"


if __name__ == "__main__":
    for name, power_kw, theirs in COMMITTED:
        ours = [
            usd_per_kw(
                head_m=head_m,
                design_flow_m3s=power_kw / (9.81 * ASSUMED_EFFICIENCY * head_m),
                turbine="auto",
                plant={"units": 2},
                penstock={"length_m": 10 * head_m, "max_loss_percent": 5},
            )
            for head_m in ASSUMED_HEADS_M
        ]
        print(name, f"{theirs:,}", *ours, sep=" | ")
    for power_kw, head_m, flow_m3s, length_m, bore_mm, usd, inflation in BUILT:
        ours = usd_per_kw(
            head_m=head_m,
            design_flow_m3s=flow_m3s,
            turbine="francis",
            plant={"units": 2},
            penstock={"length_m": length_m, "material": "steel", "outer_mm": bore_mm + 14},
        )
        print(f"Sri Lanka, {power_kw} kW", f"{usd * inflation / power_kw:,.0f}", ours, sep=" | ")
