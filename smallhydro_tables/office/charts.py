"""One look for every figure, and its output as inline SVG or as a file."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from markupsafe import Markup
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from scipy import special

from smallhydro_tables.errors import InputError
from smallhydro_tables.files import replacing
from smallhydro_tables.numeric import Floats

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
PROBABILITIES = (0.01, 0.1, 1, 5, 10, 25, 50, 75, 90, 95, 99, 99.9)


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


def logarithmic(axes: Any, which: str = "xy") -> None:
    """Log scales, labelled with plain numbers."""
    for name in which:
        axes.set(**{f"{name}scale": "log"})
        axis = getattr(axes, f"{name}axis")
        axis.set_major_locator(LogLocator(subs=(1, 2, 5), numticks=30))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())


def percents_across_the_paper(count: int) -> Floats:
    """Points for a smooth curve on probability paper, from just inside one edge to the other."""
    return 100 / (1 + np.exp(np.linspace(9.2, -6.9, count)))


def probability_paper(axes: Any) -> None:
    """An x axis in per cent on which a normal distribution is a straight line."""
    axes.set_xlim(PROBABILITIES[0], PROBABILITIES[-1])
    functions = (
        lambda p: special.ndtri(p.clip(1e-6, 100 - 1e-6) / 100),
        lambda z: 100 * special.ndtr(z),
    )
    axes.set_xscale("function", functions=functions)
    axes.set_xticks(PROBABILITIES, [f"{percent:g}" for percent in PROBABILITIES])
