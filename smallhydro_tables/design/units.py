"""Choosing units from the published catalogue and an office's own."""

from __future__ import annotations

from typing import Any

import polars as pl

from smallhydro_tables.core.public import documented
from smallhydro_tables.reading.named.catalog import units_with
from smallhydro_tables.subjects.units.selection import matching_units


@documented("units")
def select_units(
    head_m: float, flow_m3s: float, *, catalog: Any = None, load_kw: float | None = None
) -> pl.DataFrame:
    """The units that need no more head and flow than the site has, most powerful first.

    Units that claim more power than their water holds stay in, with `plausible` false. A unit
    `suits` if it is plausible and made for at least two thirds of this head. For a load,
    `units_needed` is 1 or 2, and the smallest set that suits comes first.

    Returns
    -------
    A Polars frame with a row for each unit.

    References
    ----------
    Asanov et al. (2021), rule 16 and Table 3.

    Examples
    --------
    >>> select_units(9, 0.296).height
    8
    """
    return matching_units(units_with(catalog), head_m, flow_m3s, load_kw)
