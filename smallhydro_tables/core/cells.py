"""Values as text that spreadsheets and JSON readers take for what they are."""

import dataclasses
import math
from typing import Any

# A cell that starts with one of these, and is no number, is a formula to a spreadsheet.
FORMULA_START = r"^[=+@\t\r-]"
PLAIN_NUMBER = r"^[+-]?[\d.,]*([eE][+-]?\d+)?$"


def jsonable(value: Any) -> Any:
    """Plain lists, dicts and scalars. NaN and infinity, which JSON lacks, become null."""
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    elif hasattr(value, "to_dicts"):
        value = value.to_dicts()
    elif hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if hasattr(value, "as_tuple"):
        return float(value)
    return value if isinstance(value, str | int | None) else str(value)


def readable(value: Any, digits: int = 6) -> str:
    """A value for people: numbers to `digits` significant digits, never as 1e+06."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.0f}" if 10**digits <= abs(value) + 0.5 < 1e15 else f"{value:.{digits}g}"
    return str(value)
