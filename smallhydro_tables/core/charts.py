"""One look for every figure, and its output as inline SVG or as a file."""

import base64
import io
import os
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from markupsafe import Markup
from scipy import special

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.files import replacing
from smallhydro_tables.core.language import local_number
from smallhydro_tables.core.numeric import Array

# A notebook passes its back end on to programs that lack it, and the import would fail. Files need
# none, but the caller's own plots keep theirs.
_backend = os.environ.pop("MPLBACKEND", None)
try:
    import matplotlib.style
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter
finally:
    if _backend:
        os.environ["MPLBACKEND"] = _backend
if _backend and not matplotlib.get_backend(auto_select=False):
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = _backend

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
# Matplotlib's settings belong to the whole process.
_ONE_AT_A_TIME = threading.RLock()


def svg(draw: Drawing, size_in: tuple[float, float] = SIZE_IN) -> Markup:
    text = _rendered(draw, "svg", size_in).decode()
    return Markup(text[text.index("<svg") :])


def png(draw: Drawing, size_in: tuple[float, float] = SIZE_IN) -> Markup:
    encoded = base64.b64encode(_rendered(draw, "png", size_in)).decode()
    return Markup('<img src="data:image/png;base64,{}">').format(encoded)


def save(draw: Drawing | Sequence[Drawing], path: Path) -> None:
    """Several drawings stand one under another."""
    kind = path.suffix.lower().lstrip(".")
    if kind not in ("png", "svg", "pdf"):
        raise InputError(f"Cannot draw {path.name}. End its name in .png, .svg or .pdf.")
    with replacing(path) as fresh:
        fresh.write_bytes(_rendered(draw, kind, SIZE_IN))


def _rendered(draw: Drawing | Sequence[Drawing], kind: str, size_in: tuple[float, float]) -> bytes:
    panels = draw if isinstance(draw, Sequence) else [draw]
    # The user's own settings, such as text.usetex, are set aside.
    with _ONE_AT_A_TIME, matplotlib.style.context(["default", STYLE]):
        figure = Figure(figsize=(size_in[0], size_in[1] * len(panels) ** 0.7), layout="constrained")
        for index, panel in enumerate(panels, start=1):
            panel(figure.add_subplot(len(panels), 1, index))
        for axes in figure.axes:
            for axis in (axes.xaxis, axes.yaxis):
                if isinstance(axis.get_major_formatter(), ScalarFormatter):
                    axis.set_major_formatter(_plain_number)
        stream = io.BytesIO()
        blank = dict.fromkeys(("Creator", "Date", "Format", "Type")) if kind == "svg" else None
        figure.savefig(stream, format=kind, dpi=150, metadata=blank)
    return stream.getvalue()


PROBABILITIES = (0.01, 0.1, 1, 5, 10, 25, 50, 75, 90, 95, 99, 99.9)


def _plain_number(value: float, _: object = None) -> str:
    return local_number(f"{round(value, 12) + 0:.10g}").replace("-", "−")


def logarithmic(axes: Any, which: str = "xy") -> None:
    """Log scales, labelled with plain numbers."""
    for name in which:
        axes.set(**{f"{name}scale": "log"})
        axis = getattr(axes, f"{name}axis")
        low, high = axis.get_data_interval()
        axis.set_major_locator(
            LogLocator(subs=(1,) if high > 3000 * low > 0 else (1, 2, 5), numticks=30)
        )
        axis.set_major_formatter(_plain_number)
        axis.set_minor_formatter(NullFormatter())


def percents_across_the_paper(count: int) -> Array:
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
    axes.set_xticks(PROBABILITIES, [_plain_number(percent) for percent in PROBABILITIES])
