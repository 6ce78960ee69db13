"""Design each plant of a register, and compare: `python examples/built_plants.py FILE.csv`.

The file has `capacity_mw`, `gross_head_m` and `max_flow_m3s`.
"""

import sys

import polars as pl

import smallhydro_tables as sht


def designs(register: pl.DataFrame) -> pl.DataFrame:
    found = []
    for capacity_mw, head_m, flow_m3s in register[
        "capacity_mw", "gross_head_m", "max_flow_m3s"
    ].rows():
        pipe = {"length_m": 5 * head_m, "max_loss_percent": 4}
        site = sht.design_site(
            {"head_m": head_m, "design_flow_m3s": flow_m3s, "turbine": "auto", "penstock": pipe}
        )
        found.append(
            {
                "capacity_mw": capacity_mw,
                "ok": site.ok,
                "turbine": site.turbine,
                "material": site.penstock and site.penstock.material,
                "power_ratio": site.power_kw and site.power_kw / 1000 / capacity_mw,
                "usd_per_kw": site.capital_usd
                and site.power_kw
                and site.capital_usd / site.power_kw,
                "reason": None if site.ok else site.warnings[0],
            }
        )
    return pl.DataFrame(found, infer_schema_length=None)


if __name__ == "__main__":
    plants = designs(pl.read_csv(sys.argv[1]))
    print(
        f"{plants['ok'].sum()} of {plants.height} pass every check.",
        *plants["reason"].drop_nulls(),
        sep="\n",
    )
    for name in ("turbine", "material"):
        print(plants[name].value_counts(sort=True).rows())
    for size, rows in (
        ("all", plants),
        ("under 1 MW", plants.filter(pl.col("capacity_mw") < 1)),
        ("1 MW or more", plants.filter(pl.col("capacity_mw") >= 1)),
    ):
        for name in ("power_ratio", "usd_per_kw"):
            print(
                size,
                name,
                [
                    round(rows[name].quantile(share) or 0, 3)
                    for share in (0.05, 0.25, 0.5, 0.75, 0.95)
                ],
            )
