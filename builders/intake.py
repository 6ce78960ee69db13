"""The winter intake (Lavrov et al. 2013)."""

from collections.abc import Iterator

import polars as pl

from builders import catalog
from builders.published import Printed, as_printed, cells
from smallhydro_tables.subjects.intake.lookups import winter_intake


def build() -> catalog.Tables:
    yield "intake_coefficients", catalog.csv("intake/published/lavrov2013_coefficients")
    grid = catalog.grid("intake", "h_rel", "a_rel", "frazil_percent")
    result = winter_intake(grid["h_rel"], grid["a_rel"], grid["frazil_percent"])
    yield "winter_intake", pl.DataFrame(vars(result)).fill_nan(None)


def printed() -> Iterator[Printed]:
    inputs = ["equation", "coefficient"]
    listed = as_printed("intake/published/lavrov2013_coefficients").unpivot(
        index=inputs, variable_name="column", value_name="cell"
    )
    yield from cells(
        "lavrov2013", "Tables 1 and 2", listed, [*inputs, "column"], intake_coefficient="cell"
    )
