"""The subject's two-way tables, for the workbook and the book."""

from smallhydro_tables.core.printed import Crossing

CROSSINGS = {"environmental_rules": Crossing(("basis",), "month", "rule", ("share",), 2)}
