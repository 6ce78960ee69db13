"""`desander`: the nine steps as one calculation."""

import functools
from typing import Any

import numpy as np
import polars as pl

from smallhydro_tables.core.arguments import HEAD_M, Argument, arguments
from smallhydro_tables.core.errors import InputError, OutOfRangeError
from smallhydro_tables.core.names import standard_name
from smallhydro_tables.core.public import documented
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.design.basin import formulas as basin
from smallhydro_tables.design.basin import search
from smallhydro_tables.design.basin.criteria import criteria
from smallhydro_tables.design.basin.layout import Brief, lay_out
from smallhydro_tables.design.basin.result import Desander
from smallhydro_tables.design.basin.settings import WIDTH_M, settings_with
from smallhydro_tables.design.basin.terrain import river_temp_c, terrain_of
from smallhydro_tables.subjects.costs.lookups import PRICE, basin_cost
from smallhydro_tables.subjects.pipes import formulas as pipes
from smallhydro_tables.subjects.sediment import lookups as settling
from smallhydro_tables.subjects.sediment.limits import particle_limit

FLOW_M3S, TEMP_C, COUNTRY = arguments("basin", "flow_m3s", "temp_c", "country")
SIEVES_MM = (0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 1.0)
PRELIMINARY = "The basin is a preliminary design, with no structural calculation."


@documented("basin", "costs")
def desander(
    flow_m3s: float,
    head_m: float,
    turbine: str,
    *,
    width_m: float | None = None,
    temp_c: float | None = None,
    country: str | None = None,
    concrete_usd_per_m3: float | None = None,
    d_mm: float | None = None,
    rack_clearance_mm: float | None = None,
    penstock_bore_m: float | None = None,
    river_profile: Any = None,
    cross_slope: float = 0,
    profile: Any = None,
    cross_sections: Any = None,
    **settings: float,
) -> Desander:
    """A sedimentation basin of constant width and least cost.

    The ground is level, or has a `cross_slope`, or a `profile` and two `cross_sections`.

    Parameters
    ----------
    settings
        Any of those in docs/desander-defaults.md.

    References
    ----------
    Gabayan (2025) names the nine steps. Their formulas are common practice, second-hand.

    Examples
    --------
    >>> design = desander(1.0, 120, "francis")
    >>> design.d_mm, design.ok
    (0.25, True)
    """
    chosen, notes = settings_with(settings), [PRELIMINARY]
    flow_m3s, head_m = FLOW_M3S.require(flow_m3s), HEAD_M.require(head_m)
    turbine = standard_name("turbine", turbine)
    if temp_c is None:
        temp_c = TEMP_C.usual if river_profile is None else river_temp_c(river_profile, chosen)
        how = (
            "Assumed water at"
            if river_profile is None
            else "Estimated from the river's profile: water at"
        )
        notes.append(f"{how} {temp_c:.3g} °C. Colder water needs a larger basin.")
    temp_c = TEMP_C.require(temp_c)
    if d_mm is None:
        d_mm = _tabulated_limit_mm(turbine, head_m)
        notes.append("The particle limit is indicative. A maker's warranty overrides it.")
    if country is None and concrete_usd_per_m3 is None:
        country = COUNTRY.row["default_name"]
        notes.append(f"Assumed the prices of {country}.")
    if rack_clearance_mm is None:
        rack_clearance_mm = constant(f"rack_clearance_{turbine}_mm")
    if penstock_bore_m is None:
        penstock_bore_m = pipes.bore_m(flow_m3s, chosen.penstock_velocity_ms)

    hydraulic_size = functools.partial(
        settling.settling_velocity, temp_c=temp_c, grain_density=chosen.grain_density
    )
    d_mm = settling.D_MM.require(d_mm)
    brief = Brief(
        flow_m3s=flow_m3s,
        d_mm=d_mm,
        settling_ms=float(hydraulic_size(d_mm)) / 1000,
        rack_clearance_mm=Argument("basin", "rack_clearance_mm").require(rack_clearance_mm),
        bore_m=Argument("basin", "penstock_bore_m").require(penstock_bore_m),
        terrain=terrain_of(cross_slope, profile, cross_sections, chosen),
        settings=chosen,
        price_usd=functools.partial(
            basin_cost,
            country=None if country is None else standard_name("country", country),
            concrete_usd_per_m3=None
            if concrete_usd_per_m3 is None
            else PRICE.require(concrete_usd_per_m3),
        ),
    )
    parts, checks = _solve(brief, width_m)
    if failed := checks.filter(~pl.col("ok"))["name"].to_list():
        if width_m is None:
            raise OutOfRangeError(_explain_conflict(brief, checks))
        notes.append(f"At this width these checks fail: {', '.join(failed)}.")

    sizes_mm = np.unique([*SIEVES_MM, d_mm])
    load = hydraulic_size(sizes_mm) / 1000, parts["area_m2"], flow_m3s
    trapped = {"vetter_share": basin.vetter_share(*load), "hazen_share": basin.hazen_share(*load)}
    return Desander(
        flow_m3s=flow_m3s,
        temp_c=temp_c,
        d_mm=d_mm,
        settling_mms=1000 * brief.settling_ms,
        rack_clearance_mm=brief.rack_clearance_mm,
        **parts,
        ok=not failed,
        checks=checks,
        trapped=pl.DataFrame({"d_mm": sizes_mm, "settling_mms": 1000 * load[0], **trapped}),
        settings=chosen,
        notes=tuple(notes),
    )


def _tabulated_limit_mm(turbine: str, head_m: float) -> float:
    try:
        return float(particle_limit(turbine, head_m))
    except InputError as error:
        raise OutOfRangeError(f"{error} Give the maker's limit as d_mm.") from None


def _solve(brief: Brief, width_m: float | None) -> tuple[dict[str, Any], pl.DataFrame]:
    if width_m is None:
        widths_m, depths_m = np.array(search.cheapest(brief))[:, None]
    else:
        widths_m = np.array([WIDTH_M.require(width_m)])
        depths_m, _ = search.cheapest_depths(brief, widths_m)
    parts = lay_out(brief, widths_m, depths_m)
    checks = [
        {
            "name": criterion.name,
            "value": float(np.ravel(criterion.value)[0]),
            "rule": criterion.rule,
            "limit": float(np.ravel(criterion.limit)[0]),
            "ok": not criterion.excess.any(),
            "meaning": criterion.meaning,
        }
        for criterion in criteria(brief, parts)
    ]
    return {name: float(np.ravel(value)[0]) for name, value in parts.items()}, pl.DataFrame(checks)


def _explain_conflict(brief: Brief, nearest: pl.DataFrame) -> str:
    names = search.conflict(brief)
    rows = nearest.filter(
        pl.col("name").is_in(pl.Series(names, dtype=pl.String).implode()) | ~pl.col("ok")
    )
    listed = "; ".join(
        f"{name} {rule} {limit:.4g} (the nearest design has {value:.4g})"
        for name, rule, limit, value in rows["name", "rule", "limit", "value"].rows()
    )
    return (
        f"No width satisfies all the checks. In conflict: {listed}. Relax a limit, split the flow "
        "between chambers, or give width_m to see a design with its failing checks."
    )
