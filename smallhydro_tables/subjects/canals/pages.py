"""The subject's two-way tables, for the workbook and the book."""

from smallhydro_tables.core.printed import Crossing

CROSSINGS = {"canals": Crossing(("lining",), "flow_m3s", "slope", ("depth_m", "velocity_ms"), 2)}
