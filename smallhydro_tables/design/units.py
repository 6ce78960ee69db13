"""Choosing units from the published catalogue and an office's own."""

from typing import Any

import polars as pl

from smallhydro_tables.lookups.units import matching_units
from smallhydro_tables.reading.catalog import units_with


def select_units(head_m: float, flow_m3s: float, *, catalog: Any = None) -> pl.DataFrame:
    """The units that need no more head and flow than the site has, most powerful first.

    Units that claim more power than their water holds stay in, with `plausible` false. `catalog` is
    a file or frame of more units; one with a published name replaces that unit.

    >>> select_units(9, 0.296).height
    8
    """
    return matching_units(units_with(catalog), head_m, flow_m3s)
