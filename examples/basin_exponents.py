"""Fits V = C Q^alpha B^-n d^-m to our own designs, beside Gabayan's equation 7a."""

import itertools

import numpy as np

import smallhydro_tables as sht

VARIANTS = {
    "our defaults": {},
    "walls 0.4 m thick at any height": {"min_wall_m": 0.4, "wall_ratio": 0.02},
}


def exponents(settings: dict[str, float]) -> list[float]:
    rows = []
    for flow_m3s, d_mm in itertools.product((0.5, 1, 2, 4, 8), (0.15, 0.2, 0.3, 0.4, 0.5)):
        cheapest_m = sht.desander(flow_m3s, 100, "francis", d_mm=d_mm, **settings).width_m
        # Gabayan's law holds up to its limit of L/B = 8, which is near our cheapest width.
        for share in (0.6, 0.7, 0.8, 0.9, 1):
            basin = sht.desander(
                flow_m3s, 100, "francis", d_mm=d_mm, width_m=share * cheapest_m, **settings
            )
            if basin.ok:
                rows.append([basin.concrete_m3, np.e, flow_m3s, 1 / basin.width_m, 1 / d_mm])
    volume, *inputs = np.log(rows).T
    fitted, residual, *_ = np.linalg.lstsq(np.column_stack(inputs), volume)
    return [*fitted[1:], 1 - residual[0] / volume.var() / len(rows)]


print(f"{'':40}alpha     n     m    R2")
papers = np.log2(sht.concrete_ratio([2, 1, 1], [1, 0.5, 1], [1, 1, 0.5]))
for name, values in {
    "Gabayan": papers,
    **{key: exponents(value) for key, value in VARIANTS.items()},
}.items():
    print(f"{name:39}", *(f"{value:5.2f}" for value in values))
