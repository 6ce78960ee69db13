"""Axes that figures share."""

from typing import Any

import numpy as np
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from scipy import special

from smallhydro_tables.core.numeric import Floats

PROBABILITIES = (0.01, 0.1, 1, 5, 10, 25, 50, 75, 90, 95, 99, 99.9)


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
