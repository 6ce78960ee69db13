"""Choosing units from the published catalogue."""

import polars as pl

from smallhydro_tables.lookups.tables import table
from smallhydro_tables.lookups.units import matching_units


def select_units(head_m: float, flow_m3s: float) -> pl.DataFrame:
    """The units that need no more head and flow than the site has, most powerful first.

    Units that claim more power than their water holds stay in, with `plausible` false.

    >>> select_units(9, 0.296).height
    8
    """
    return matching_units(table("units"), head_m, flow_m3s)
