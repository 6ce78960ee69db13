"""Writes the synthetic examples: a snow-fed river's ten-day flows, peaks, and regional gauges."""

from pathlib import Path

import numpy as np

rng = np.random.default_rng(2025)
season = 0.55 + 3.2 * np.exp(-(((np.arange(36) - 18) / 4.5) ** 2))
flows = season * rng.gamma(25, 1 / 25, (30, 1)) * rng.lognormal(0, 0.18, (30, 36))
lines = [
    "Synthetic record: no real river. Ten-day mean flow in m3/s",
    "year," + ",".join(map(str, range(1, 37))),
]
lines += [
    f"{year}," + ",".join(f"{flow:.3g}" for flow in row) for year, row in enumerate(flows, 1991)
]
Path(__file__).with_name("gauge.csv").write_text("\n".join(lines) + "\n")

peaks = rng.lognormal(2.6, 0.4, 30)
lines = ["Synthetic record: no real river", "year,Peak flow (m3/s)"]
lines += [f"{year},{peak:.3g}" for year, peak in enumerate(peaks, 1991)]
Path(__file__).with_name("peaks.csv").write_text("\n".join(lines) + "\n")

lines = ["name,lat,lon,area_km2,elevation_m,mean_m3s"]
for number in range(1, 21):
    lat, lon, area, height = rng.uniform((42, 73, 30, 1500), (43, 77, 900, 3600))
    mean = area * 0.01 * 2 ** (height / 1000 - 2) * rng.lognormal(0, 0.2)
    lines.append(f"Synthetic {number},{lat:.2f},{lon:.2f},{area:.0f},{height:.0f},{mean:.3g}")
Path(__file__).with_name("region.csv").write_text("\n".join(lines) + "\n")
