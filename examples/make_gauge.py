"""Writes `gauge.csv`: thirty years of synthetic ten-day flows of a snow-fed river."""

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
