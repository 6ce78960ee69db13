"""`design_site`: every part in its turn."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from smallhydro_tables.core.arguments import HEAD_M
from smallhydro_tables.core.release.store import current
from smallhydro_tables.core.text import collect_warnings, say
from smallhydro_tables.design.energy.annual import energy_sweep
from smallhydro_tables.design.site.file import SiteFile, beside, needed, opened
from smallhydro_tables.design.site.money import (
    flow_interval,
    judge_return,
    price_plant,
    sensitivity,
)
from smallhydro_tables.design.site.plant import (
    choose_pipe,
    choose_turbines,
    named_turbine,
    rate_plant,
    stated_options,
)
from smallhydro_tables.design.site.result import FAILS, IN_DOUBT, Findings, SiteDesign
from smallhydro_tables.design.site.river import Flows, describe_river, flows_of, mean_m3s, region_of
from smallhydro_tables.design.site.structures import design_basin, design_winter
from smallhydro_tables.design.units import select_units
from smallhydro_tables.reading.bytes.files import naming
from smallhydro_tables.reading.site_file import by_section
from smallhydro_tables.subjects.turbines.efficiency import CURVES
from smallhydro_tables.subjects.turbines.lookups import DESIGN_FLOW_M3S, rated_heads
from smallhydro_tables.subjects.turbines.ranges import turbine_name


def design_site(path: str | Path | Mapping[str, Any]) -> SiteDesign:
    """Everything that `smallhydro site` reports. A part that cannot be designed gives a warning.

    Parameters
    ----------
    path
        A site file, or a dict with the same keys and a dict for each section.

    Examples
    --------
    >>> site = design_site({"head_m": 400, "design_flow_m3s": 0.42, "turbine": "auto"})
    >>> site.turbine, site.unit_count
    ('pelton', 1)
    """
    with naming(path):
        return designed(*inputs_of(path))


def inputs_of(
    source: str | Path | Mapping[str, Any],
) -> tuple[SiteFile, Path, Flows | None, Findings]:
    findings = Findings()
    with collect_warnings() as cautions:
        file, path = opened(source, findings.notes)
        HEAD_M.require(needed(file.head_m, "head_m", "at the top"))
        findings.region = region = region_of(file, path)
        flows = flows_of(file, path, region)
    if region:
        findings.notes += region.notes
        cautions += region.warnings
    findings.warn(IN_DOUBT, *cautions)
    return file, path, flows, findings


def designed(
    file: SiteFile, path: Path, flows: Flows | None, findings: Findings, *, in_full: bool = True
) -> SiteDesign:
    """Unless `in_full`, it leaves out what neither the checks nor the return depend on."""
    head_m, design_m3s = HEAD_M.require(file.head_m), file.design_flow_m3s
    if design_m3s is None:
        design_m3s = mean_m3s(needed(flows, "design_flow_m3s", "at the top, or a [flow] section"))
        findings.notes.append(say("No design flow was given, so it is the mean flow."))
    name = path.stem if file.name is None else file.name
    site = SiteDesign(
        name,
        current().version,
        by_section(file),
        head_m,
        DESIGN_FLOW_M3S.require(design_m3s),
        head_m,
        [],
        [],
    )
    with collect_warnings() as cautions:
        if flows is not None and in_full:
            describe_river(site, file, flows, findings)
        options = _plant(site, file, path, flows, findings)
        if site.net_head_m > 0 and in_full:
            site.units = select_units(
                site.net_head_m,
                design_m3s,
                catalog=beside(path, file.catalog) if file.catalog else None,
            )
        if file.sediment is not None or file.is_whole:
            design_basin(site, file, findings, with_widths=in_full)
        if file.winter is not None and in_full:
            design_winter(site, file, findings)
        price_plant(site, file, findings)
        judge_return(site, file, findings)
        if in_full and flows is not None and options:
            swept = options.copy()
            swept["design_flow_m3s"] = np.linspace(0.04, 2.4, 60) * design_m3s
            with collect_warnings():
                site.energy_sweep = energy_sweep(flows, **swept)
            if site.finance and math.isfinite(site.finance.npv_usd):
                site.sensitivity = sensitivity(site, file, flows, options)
            site.region = findings.region
            if site.region:
                site.flow_interval = flow_interval(site, file, flows, options)
    findings.warn(IN_DOUBT, *cautions, *map(current().fallback_note, sorted(current().borrowed)))
    findings.enter(site)
    return site


def _plant(
    site: SiteDesign, file: SiteFile, path: Path, flows: Flows | None, findings: Findings
) -> dict[str, Any] | None:
    """Pipe, turbines and energy. Returns the arguments of `annual_energy`, if it can run."""
    stated = stated_options(file, path, flows, findings.notes)
    site.turbine = named_turbine(file)
    pipe = None if file.penstock is None else choose_pipe(site, file, findings)
    if pipe is None and flows is not None:
        findings.warn(IN_DOUBT, say("There is no penstock, so the energy counts no loss of head."))
    if site.net_head_m <= 0:
        return None
    options = choose_turbines(site, file, stated, flows, findings)
    curve = options.get("turbine") if "efficiency_curve" not in options else None
    if curve and (curve not in CURVES or site.net_head_m <= rated_heads(curve).low):
        findings.warn(
            FAILS,
            say(
                "No part-load curve is known for a {turbine} turbine at this head, so there is "
                "no power or energy. Give efficiency in [plant].",
                turbine=turbine_name(curve),
            ),
        )
        return None
    return rate_plant(site, file, options, flows, pipe, findings)
