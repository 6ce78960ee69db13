"""Settling and particle limits in a sheet: the twin of `subjects/sediment`."""

from smallhydro_tables.core import names
from smallhydro_tables.core.physics import GRAVITY
from smallhydro_tables.core.tables import table
from smallhydro_tables.outputs.bundle.calculator import terms as xl
from smallhydro_tables.outputs.bundle.calculator.terms import Term
from smallhydro_tables.outputs.bundle.calculator.workings import Workings


def settling_mms(workings: Workings, d_mm: Term, temp_c: Term, grain_density: Term) -> Term:
    """Ferguson and Church (2004)."""
    gravity = workings.cell(
        "reduced gravity", (grain_density / workings.water("density_kgm3", temp_c) - 1) * GRAVITY
    )
    drag = 18 * workings.water("viscosity_m2s", temp_c) + xl.SQRT(
        0.75 * gravity * (d_mm / 1000) ** 3
    )
    return 1000 * gravity * (d_mm / 1000) ** 2 / drag


def particle_limit_mm(workings: Workings, typed: Term, head_m: Term) -> tuple[Term, Term]:
    """Whether the source gives a limit, and the limit; above its heads, its last one, else 99."""
    aliases = names.aliases("turbine")
    spellings, standard = (
        workings.across("spelling", list(aliases)),
        workings.across("standard name", list(aliases.values())),
    )
    simplified = xl.SUBSTITUTE(xl.SUBSTITUTE(xl.LOWER(typed), "-", ""), " ", "")
    turbine = workings.cell(
        "turbine", xl.IFERROR(xl.INDEX(standard, xl.MATCH(simplified, spellings, 0)), "?")
    )
    # The table's own sheet is laid out for reading, so here it stands as a list.
    limits = table("particle_limits").sort("turbine", "head_m")["turbine", "head_m", "d_mm"]
    kinds, heads_m, sizes_mm = (workings.across(column.name, column.to_list()) for column in limits)
    is_given = workings.flag(
        "has a limit", xl.SUMPRODUCT(kinds.equals(turbine) * (heads_m >= head_m)) > 0
    )
    position = xl.MATCH(turbine, kinds, 0) + xl.SUMPRODUCT(
        kinds.equals(turbine) * (heads_m < head_m)
    )
    return is_given, workings.cell(
        "limit", xl.IFERROR(xl.INDEX(sizes_mm, position - xl.IF(is_given, 0, 1)), 99)
    )
