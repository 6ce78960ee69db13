"""One look for every figure, and its output as inline SVG or as a file."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib
from markupsafe import Markup
from matplotlib.figure import Figure

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.files import replacing

Drawing = Callable[[Any], None]
SIZE_IN = (7.0, 3.9)
STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "smallhydro",
    # A user's dollar signs are text, not mathematics.
    "text.parse_math": False,
    "font.size": 9,
    "axes.grid": True,
    "grid.alpha": 0.3,
    "legend.fontsize": 8,
}


def svg(draw: Drawing, size_in: tuple[float, float] = SIZE_IN) -> Markup:
    text = _rendered(draw, "svg", size_in).decode()
    return Markup(text[text.index("<svg") :])


def save(draw: Drawing, path: Path) -> None:
    kind = path.suffix.lower().lstrip(".")
    if kind not in ("png", "svg", "pdf"):
        raise InputError(f"Cannot draw {path.name}. End its name in .png, .svg or .pdf.")
    with replacing(path) as fresh:
        fresh.write_bytes(_rendered(draw, kind, SIZE_IN))


def _rendered(draw: Drawing, kind: str, size_in: tuple[float, float]) -> bytes:
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=size_in, layout="constrained")
        draw(figure.add_subplot())
        stream = io.BytesIO()
        blank = dict.fromkeys(("Creator", "Date", "Format", "Type")) if kind == "svg" else None
        figure.savefig(stream, format=kind, dpi=150, metadata=blank)
    return stream.getvalue()
