"""The subject's two-way tables and figures, for the workbook and the book."""

from typing import Any

import numpy as np

from smallhydro_tables.core.charts import percents_across_the_paper, probability_paper
from smallhydro_tables.core.language import Language, local
from smallhydro_tables.core.printed import Crossing, label_axes
from smallhydro_tables.subjects.flow import lookups as flow

CVS = (0.2, 0.4, 0.6, 1.0, 1.5)
RATIO = 2
CROSSINGS = {
    "km_usable_flow": Crossing(
        ("cs_cv", "release_ratio"), "design_ratio", "cv", ("usable_flow",), 3
    ),
    "km_density": Crossing(("cs_cv",), "kp", "cv", ("density",), decimals=4),
    "km_ordinates": Crossing(("cs_cv",), "p_percent", "cv", ("kp",)),
    "km_flood_ordinates": Crossing(("cs_cv", "years"), "p_percent", "cv", ("kp",), decimals=2),
}


def _density(axes: Any, words: Language) -> None:
    kp = np.linspace(0.01, 3, 300)
    for cv in CVS:
        axes.plot(kp, flow.density(kp, cv, RATIO), label=local("Cv = {cv:g}", cv=cv))
    axes.set(xlim=(0, 3), ylim=(0, 2.2))
    label_axes(axes, words, "km_density", "kp", "density", title=f"Cs/Cv = {RATIO}")


def _ordinates(axes: Any, words: Language) -> None:
    p_percent = percents_across_the_paper(100)
    for cv in CVS:
        axes.plot(p_percent, flow.ordinate(p_percent, cv, RATIO), label=local("Cv = {cv:g}", cv=cv))
    probability_paper(axes)
    axes.set_ylim(0, 8)
    label_axes(axes, words, "km_ordinates", "p_percent", "kp", title=f"Cs/Cv = {RATIO}")


FIGURES = {"km_density": _density, "km_ordinates": _ordinates}
