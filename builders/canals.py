"""Headrace canals."""

from builders import catalog
from smallhydro_tables.subjects.canals.tables import canal_of


def build() -> catalog.Tables:
    linings = catalog.csv("canals/linings")
    yield "canal_linings", linings
    grid = catalog.grid("canals", "flow_m3s", "slope", onto=linings.select("lining"))
    yield "canals", grid.with_columns(**vars(canal_of(grid)))
