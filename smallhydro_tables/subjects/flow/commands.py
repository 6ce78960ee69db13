"""The subject's commands."""

from typing import Any

import smallhydro_tables as sht
from smallhydro_tables.core.commands import answer_each, command, optional, required
from smallhydro_tables.core.printing import note


@command("density")
@required("flow", "kp", multiple=True)
@required("flow", "cv", "cs_cv")
@optional("flow", "interp", kind=str)
def density(style: str, **options: Any) -> None:
    """Probability density of a river's flow."""
    answer_each(sht.density, "density", "kp", style, options)


@command("ordinate")
@required("flow", "p_percent", multiple=True)
@required("flow", "cv", "cs_cv")
def ordinate(style: str, **options: Any) -> None:
    """The Kp that is exceeded with a given probability."""
    answer_each(sht.ordinate, "kp", "p_percent", style, options)


@command("flood-ordinate")
@required("floods", "p_percent", multiple=True)
@required("floods", "cv", "cs_cv", "years")
def flood_ordinate(style: str, **options: Any) -> None:
    """The Kp of the flood to design for, from a record of so many years."""
    answer_each(sht.flood_ordinate, "kp", "p_percent", style, options)


@command("exceedance")
@required("flow", "kp", multiple=True)
@required("flow", "cv", "cs_cv")
def exceedance(style: str, **options: Any) -> None:
    """The probability, in per cent, that a Kp is exceeded."""
    answer_each(sht.exceedance, "p_percent", "kp", style, options)


@command("usable-flow")
@required("flow", "design_ratio", multiple=True)
@required("flow", "cv", "cs_cv")
@optional("flow", "release_ratio", "min_ratio")
def usable_flow(style: str, **options: Any) -> None:
    """The mean flow through the turbines, over the river's mean."""
    answer_each(sht.usable_flow, "usable_flow", "design_ratio", style, options)
    note("Cv and Cs/Cv must describe the flows within the year, not the annual means.")
