"""Screening many river sections at once."""

import warnings
from typing import Any

import polars as pl

from smallhydro_tables.core.errors import SmallHydroWarning
from smallhydro_tables.core.public import documented
from smallhydro_tables.core.release.store import new_database
from smallhydro_tables.core.sql import double
from smallhydro_tables.query import templates
from smallhydro_tables.reading.catalog import units_with
from smallhydro_tables.reading.columns import NamedTable, read_table
from smallhydro_tables.reading.headers import Wanted
from smallhydro_tables.reading.sheets import naming
from smallhydro_tables.subjects.units.selection import ranked

MEASURED = ("width_m", "depth_m", "velocity_ms")
NUMBERS = ("head_m", "flow_m3s", *MEASURED)
WANTED = Wanted(
    ("name", *NUMBERS, "turbine"),
    lambda roles: "head_m" in roles and ("flow_m3s" in roles or roles.issuperset(MEASURED)),
    "a head, and a flow or a width, a depth and a velocity",
)


@documented("units")
def screen(path_or_frame: Any, *, catalog: Any = None, decimal: str | None = None) -> pl.DataFrame:
    """Each section's flow, power by turbine type, particle limits, unit count and best unit.

    Rows keep their order and their other columns. A bad row has its reason in `problem`. With a
    `turbine` column, the particle limit is that turbine's.

    Parameters
    ----------
    path_or_frame
        Sections with a head, and a flow or a width, a depth and a velocity.

    References
    ----------
    Asanov et al. (2021); Gabayan (2025), Table 1.

    Examples
    --------
    >>> screen({"head_m": [9], "flow_m3s": [0.296]})["matching_units", "best_unit"].row(0)
    (8, 'Inversiya 7.5 PR')
    """
    units = ranked(units_with(catalog, decimal))
    with naming(path_or_frame):
        sections = read_table(path_or_frame, WANTED, decimal)
    for note in sections.notes:
        warnings.warn(note, SmallHydroWarning, stacklevel=2)
    results = _query(sections, units)
    best = results["best"]
    results = results.select(
        pl.exclude("best", "problem"),
        best_unit=units["name"].gather(best),
        best_unit_kw=units["power_kw"].gather(best),
        problem="problem",
    )
    own = sections.frame
    # The results of an earlier screening are kept beside the new ones.
    for name in sorted(set(own.columns) & set(results.columns) - set(sections.headers)):
        renamed = f"input_{name}"
        while renamed in own.columns:
            renamed = f"input_{renamed}"
        own = own.rename({name: renamed})
    return own.with_columns(results)


def _query(sections: NamedTable, units: pl.DataFrame) -> pl.DataFrame:
    types = {**dict.fromkeys(NUMBERS, pl.Float64), "turbine": pl.String}
    given = sections.frame.with_columns(
        sections.faults.alias("fault"),
        *(
            pl.lit(None, dtype).alias(name)
            for name, dtype in types.items()
            if name not in sections.headers
        ),
    ).select(*types, "fault")
    fits = [
        f"_unit_fits({double(head_m)}, {double(flow_m3s)}, h, q)"
        for head_m, flow_m3s in units["head_m", "flow_m3s"].rows()
    ]
    query = templates.render(
        "design/screen.sql",
        fits=fits,
        plausible=units["plausible"].arg_true(),
        has_turbine="turbine" in sections.headers,
    )
    with new_database() as database:
        database.execute(templates.macro_script(query)).fetchall()
        database.register("given", given.to_arrow())
        return database.sql(query).pl()
