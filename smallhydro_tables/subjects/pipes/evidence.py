"""The release's own value of each printed number, and a proof of each erratum."""

from typing import Any

import numpy as np
import polars as pl

from smallhydro_tables.core.evidence import Quantities, by_name, cell
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.subjects.pipes.lookups import penstock


def _paper_pipe(part: str, **site: Any) -> float:
    """A result for the paper's pipe. What the printed value does not depend on is set to 1."""
    site = {"head_m": 1, "flow_m3s": 1, "length_m": 1} | site
    return getattr(penstock(method="paper", **site), part)


RECOMPUTED: Quantities = {
    "paper_pipe": _paper_pipe,
}
RANGE_CHECKED: Quantities = {"paper_pipe_range": _paper_pipe}
TRANSCRIBED: Quantities = {
    "surge_band": lambda **key: cell("surge_bands", "surge_ratio", **key),
}


def _pipe_pressure_limit(_: pl.DataFrame) -> bool:
    return round(cell("pe_pipes", "allowed_pressure_m", outer_mm=800, sdr=17), 2) == 75.26


def _pipe_friction(_: pl.DataFrame) -> bool:
    smooth = penstock(1, [1, 1.17], 1, roughness_mm=0, temp_c=[[0], [20]])
    return round(np.min(smooth.friction_factor), 4) == 0.0103 > constant("paper_friction_factor")


def _balaken_loss_share(_: pl.DataFrame) -> bool:
    return round(float(penstock(63.4, 1, 1960, method="paper").loss_percent), 1) == 16.6


def _surge_examples(_: pl.DataFrame) -> bool:
    by_band = penstock([40.53, 63.4], [1.17, 1], [577, 1960], method="paper")
    return np.round(np.asarray(by_band.surge_ratio), 2).tolist() == [
        0.5,
        0.42,
    ] and by_band.ok.tolist() == [
        True,
        False,
    ]


PROOFS = by_name(_pipe_pressure_limit, _pipe_friction, _balaken_loss_share, _surge_examples)
