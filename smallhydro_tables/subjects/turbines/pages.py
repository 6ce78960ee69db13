"""The subject's two-way tables and figures, for the workbook and the book."""

from smallhydro_tables.core.printed import Crossing

CROSSINGS = {
    "turbine_efficiency": Crossing(
        ("turbine", "head_m"), "design_flow_m3s", "flow_ratio", ("efficiency",), 3
    ),
}
