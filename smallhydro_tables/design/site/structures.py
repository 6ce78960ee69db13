"""A site's basin, and its intake in winter."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from smallhydro_tables.core.errors import InputError, OutOfRangeError
from smallhydro_tables.core.names import codes
from smallhydro_tables.core.text import collect_warnings, message_of, say
from smallhydro_tables.design.basin import design as basins
from smallhydro_tables.design.basin.design import NoBasinError
from smallhydro_tables.design.basin.result import Desander
from smallhydro_tables.design.basin.settings import WIDTH_M
from smallhydro_tables.design.site.file import BASIN_PRICES, SiteFile, needed
from smallhydro_tables.design.site.result import FAILS, IN_DOUBT, TO_HEED, Findings, SiteDesign
from smallhydro_tables.subjects.intake import lookups as intake
from smallhydro_tables.subjects.turbines.ranges import head_cautions


def basin_options(file: SiteFile) -> dict[str, Any]:
    return (
        file.given("temp_c", "country", "concrete_usd_per_m3")
        | file.section("prices", *BASIN_PRICES)
        | file.section("sediment")
    )


def basin_or_reason(
    flow_m3s: float, head_m: float, turbine: str, options: Mapping[str, Any]
) -> Desander | str:
    """A mistaken option is an error. A basin that cannot be built gives the reason."""
    if basins.FLOW_M3S.broken({"flow_m3s": np.asarray(flow_m3s)}):
        return say(
            "Basins are designed for {low:g} to {high:g} m3/s, not for {flow:.4g}.",
            low=basins.FLOW_M3S.low,
            high=basins.FLOW_M3S.high,
            flow=flow_m3s,
        )
    try:
        return basins.desander(flow_m3s, head_m, turbine, **options)
    except NoBasinError as error:
        return message_of(error)


def design_basin(
    site: SiteDesign, file: SiteFile, findings: Findings, *, with_widths: bool
) -> None:
    if file.turbine is None and not file.is_whole:
        needed(None, "turbine", "at the top for [sediment]")
    if site.turbine is None:
        findings.warn(
            FAILS,
            say("Basin: {note}", note=say("Without a turbine there is no grain to design for.")),
        )
        return
    options = basin_options(file)
    if site.penstock:
        options["penstock_bore_m"] = site.penstock.bore_mm / 1000
    with collect_warnings() as cautions:
        basin = basin_or_reason(site.design_flow_m3s, site.head_m, site.turbine, options)
    # The turbine's range is judged at the net head, not at this static one.
    outside = head_cautions(codes("turbine", site.turbine), site.head_m)
    findings.warn(TO_HEED, *(each for each in cautions if each not in outside))
    if isinstance(basin, str):
        findings.warn(FAILS, say("Basin: {note}", note=basin))
        return
    site.basin = basin
    findings.notes += basin.notes
    if not basin.ok:
        findings.warn(FAILS, say("Basin: {note}", note=basin.notes[-1]))
    if with_widths:
        widths_m = (basin.width_m * np.geomspace(0.5, 2, 21)).clip(WIDTH_M.low, WIDTH_M.high)
        with collect_warnings():
            others = [
                basins.desander(
                    basin.flow_m3s, site.head_m, site.turbine, **options | {"width_m": width_m}
                )
                for width_m in widths_m
            ]
        site.basin_widths = pl.DataFrame(
            [
                {name: getattr(each, name) for name in ("width_m", "length_m", "cost_usd", "ok")}
                for each in others
            ]
        )


def design_winter(site: SiteDesign, file: SiteFile, findings: Findings) -> None:
    options = file.section("winter")
    needed(options.get("h_rel"), "h_rel", "in [winter]")
    if "a_rel" in options and "flow_m3s" in options:
        raise InputError("[winter] takes a_rel or flow_m3s, not both.")
    findings.notes.append(say("Winter: {note}", note=intake.CAVEAT))
    faults: list[str] = []
    if "a_rel" in options:
        site.winter = intake.winter_intake(**options)
    else:
        flow_m3s = options.pop("flow_m3s", site.design_flow_m3s)
        # Inputs out of range stop the run. A flow that no opening gives is a finding.
        intake.winter_intake(a_rel=0, **options)
        try:
            site.winter = intake.winter_gate_opening(flow_m3s, **options)
        except OutOfRangeError as error:
            faults.append(message_of(error))
    if site.winter and not site.winter.passes_frazil:
        faults.append(say("Frazil does not pass at this head over the crest."))
    if site.winter and site.winter.gate_m3s > site.design_flow_m3s * 1.001:
        faults.append(say("The gate passes more than the design flow."))
    findings.warn(IN_DOUBT, *(say("Winter: {note}", note=each) for each in faults))
