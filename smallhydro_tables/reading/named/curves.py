"""A maker's efficiency curve, from a file or a frame."""

from typing import Any

import polars as pl

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.numeric import Array
from smallhydro_tables.core.text import say
from smallhydro_tables.reading.bytes.files import naming
from smallhydro_tables.reading.named.columns import read_table
from smallhydro_tables.reading.named.headers import Wanted

WANTED = Wanted(("load", "efficiency"), {"load", "efficiency"}.issubset, "load and efficiency")


def read_curve(source: Any, notes: list[str]) -> tuple[Array, Array]:
    """Rising loads and their efficiencies, as shares. Either column may be in per cent."""
    with naming(source):
        read = read_table(source, WANTED)
        rows = read.frame["load", "efficiency"].with_columns(line=read.lines).sort("load")
        rows = rows.with_columns(
            pl.col(name) / (100 if (rows[name] > 2).any() else 1) for name in WANTED.roles
        )
        is_sound = (
            pl.col("load").is_between(0, 2)
            & pl.col("efficiency").is_between(0, 1)
            & pl.col("load").is_unique()
        )
        if (wrong := rows.filter(~is_sound.fill_null(False))).height:
            raise InputError(
                f"At line {wrong['line'][0]}, give a load that no other row has, and an "
                "efficiency up to 1 or 100 %."
            )
        if rows.height < 2 or not rows["load"][0] < 1 <= rows["load"][-1] or rows["load"][-1] > 1.3:
            raise InputError(
                "The loads must run from part load up to 1, or 100 %, of a unit's design flow."
            )
    notes += read.notes
    notes.append(say("Took the maker's curve, from a load of {load:g}.", load=rows["load"][0]))
    return rows["load"].to_numpy(), rows["efficiency"].to_numpy()
