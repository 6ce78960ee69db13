"""A whole site from one file, with one design flow and one head running through every part."""

import dataclasses
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

import numpy as np
import polars as pl

from smallhydro_tables.core.arguments import HEAD_M
from smallhydro_tables.core.errors import InputError, OutOfRangeError, SmallHydroWarning
from smallhydro_tables.core.names import standard_name
from smallhydro_tables.core.release.store import current
from smallhydro_tables.design.basin import settings
from smallhydro_tables.design.basin.design import desander
from smallhydro_tables.design.basin.result import Desander
from smallhydro_tables.design.energy import Energy, annual_energy, energy_sweep
from smallhydro_tables.design.energy.options import MIN_TURBINE_RATIO
from smallhydro_tables.design.hydrology.fit import FlowFit
from smallhydro_tables.design.hydrology.fitting import fit_flows
from smallhydro_tables.design.hydrology.regimes import Counted, FlowRegime
from smallhydro_tables.design.site_file import SiteFile
from smallhydro_tables.design.units import select_units
from smallhydro_tables.reading.flows import read_flows
from smallhydro_tables.reading.record import FlowRecord
from smallhydro_tables.reading.sheets import naming
from smallhydro_tables.reading.site_file import Site, by_section, keys_of, read_site, validated
from smallhydro_tables.subjects.intake import lookups as intake
from smallhydro_tables.subjects.pipes import lookups as pipes
from smallhydro_tables.subjects.pipes.lookups import Pipe
from smallhydro_tables.subjects.pipes.selection import MAX_LOSS_PERCENT, select_pipes
from smallhydro_tables.subjects.turbines.lookups import DESIGN_FLOW_M3S
from smallhydro_tables.subjects.units.selection import implausibility_notes

KEYS = keys_of(SiteFile)
STATISTICS = {"mean_m3s", "cv", "cs_cv"}
FRICTION = ("length_m", "outer_mm", "sdr", "local_share", "roughness_mm", "temp_c", "method")


@dataclass
class SiteDesign:
    """A part is None when the file has no input for it, or when `warnings` says why not."""

    name: str
    release: str
    inputs: Site
    head_m: float
    design_flow_m3s: float
    net_head_m: float
    warnings: list[str]
    assumptions: list[str]
    regime: FlowRegime | None = None
    fit: FlowFit | None = None
    annual_fit: FlowFit | None = None
    design_flows: pl.DataFrame | None = None
    energy: Energy | None = None
    energy_sweep: pl.DataFrame | None = None
    penstock: pipes.Penstock | None = None
    units: pl.DataFrame | None = None
    basin: Desander | None = None
    basin_widths: pl.DataFrame | None = None
    winter: intake.WinterIntake | None = None
    record: FlowRecord | None = None


def design_site(path: str | Path) -> SiteDesign:
    """Everything that `smallhydro site` reports.

    Parameters
    ----------
    path
        A site file.
    """
    notes: list[str] = []
    with naming(path), warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always", SmallHydroWarning)
        given = validated(SiteFile, read_site(Path(path), notes))
        site = _design(by_section(given), Path(path).expanduser(), notes)
    ours = [str(each.message) for each in raised if each.category is SmallHydroWarning]
    ours += map(current().loan_note, sorted(current().borrowed))
    site.warnings = list(dict.fromkeys(ours + site.warnings))
    site.assumptions = [note for note in dict.fromkeys(notes) if note not in site.warnings]
    return site


def _design(given: Site, path: Path, notes: list[str]) -> SiteDesign:
    top = given[""]
    head_m = HEAD_M.require(_required(top, "head_m", "at the top"))
    if "turbine" in top:
        standard_name("turbine", top["turbine"])
    flows = _flows(given["flow"], path.parent) if "flow" in given else None
    if "design_flow_m3s" in top or flows is None:
        design_m3s = _required(top, "design_flow_m3s", "at the top, or a [flow] section")
    else:
        design_m3s = flows.mean_m3s if isinstance(flows, FlowRegime) else Counted(flows).mean_m3s
        notes.append("No design flow was given, so it is the mean flow.")
    name, design_m3s = top.get("name", path.stem), DESIGN_FLOW_M3S.require(design_m3s)
    site = SiteDesign(name, current().version, given, head_m, design_m3s, head_m, [], notes)

    pipe = _penstock(site) if "penstock" in given else None
    if flows is not None:
        _river(site, flows)
        _energy(site, flows, pipe)
    if site.net_head_m > 0:
        catalog = path.parent / top["catalog"] if "catalog" in top else None
        site.units = select_units(site.net_head_m, design_m3s, catalog=catalog)
        site.warnings += implausibility_notes(site.units)
    if "sediment" in given:
        _basin(site)
    if "winter" in given:
        _winter(site)
    return site


def _required(section: dict[str, Any], key: str, where: str) -> Any:
    if key not in section:
        raise InputError(f"It needs {key} {where}. `smallhydro site --init` writes an example.")
    return section[key]


def _only(section: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: section[name] for name in names if name in section}


def _flows(section: dict[str, Any], folder: Path) -> FlowRecord | FlowRegime:
    if "file" in section and not section.keys() & {"mean_m3s", "cv"}:
        options = {name: value for name, value in section.items() if name != "cs_cv"}
        return read_flows(folder / options.pop("file").replace("\\", "/"), **options)
    if section.keys() == STATISTICS:
        return FlowRegime(**section)
    raise InputError("[flow] needs either a file, or mean_m3s, cv and cs_cv, and not both.")


def _river(site: SiteDesign, flows: FlowRecord | FlowRegime) -> None:
    if isinstance(flows, FlowRegime):
        site.regime = flows
        return
    site.record = flows
    try:
        site.fit = fit_flows(flows, series="all")
        site.annual_fit = fit_flows(flows, **_only(site.inputs["flow"], "cs_cv"))
        site.assumptions += site.annual_fit.notes
        site.design_flows = site.annual_fit.design_flows()
    except InputError as error:
        site.warnings.append(f"No design flows for wet and dry years. {error}")


def _penstock(site: SiteDesign) -> Pipe | None:
    """Choose or check the pipe, and return what its loss depends on."""
    options = _only(site.inputs[""], "temp_c") | site.inputs["penstock"]
    _required(options, "length_m", "in [penstock]")
    limit_percent = options.pop("max_loss_percent", MAX_LOSS_PERCENT.usual)
    if ("outer_mm" in options) != ("sdr" in options):
        raise InputError(
            "[penstock] needs both outer_mm and sdr, or neither to have a pipe chosen."
        )
    if "outer_mm" not in options:
        holding = select_pipes(
            site.head_m, site.design_flow_m3s, max_loss_percent=limit_percent, **options
        )
        if holding.is_empty():
            site.net_head_m = site.head_m * (1 - limit_percent / 100)
            site.warnings.append(
                f"The energy assumes a steel pipe that loses {limit_percent:g} % of the head at "
                "every flow."
            )
            return None
        options |= holding["outer_mm", "sdr"].row(0, named=True)
        site.assumptions.append(
            f"The pipe is the lightest that holds and loses at most {limit_percent:g} % of the "
            "head."
        )
    site.penstock = pipes.penstock(site.head_m, site.design_flow_m3s, **options)
    site.net_head_m = float(site.penstock.net_head_m)
    if not site.penstock.ok:
        site.warnings.append(f"The pipe fails. {site.penstock.reason}")
    site.warnings.append(f"Penstock: {pipes.closure_note(site.penstock)}")
    return cast(Pipe, _only(options, *FRICTION))


def _energy(site: SiteDesign, flows: FlowRecord | FlowRegime, pipe: Pipe | None) -> None:
    options = site.inputs.get("plant", {}) | site.inputs.get("restrictions", {})
    if "efficiency" not in options:
        options |= _only(site.inputs[""], "turbine")
    head_m = site.head_m if pipe else site.net_head_m
    if "penstock" not in site.inputs:
        site.warnings.append("No penstock was given, so the energy counts no loss of head.")
    site.energy = annual_energy(flows, head_m, site.design_flow_m3s, penstock=pipe, **options)
    swept_m3s = np.linspace(0.04, 2.4, 60) * site.design_flow_m3s
    site.energy_sweep = energy_sweep(flows, head_m, swept_m3s, penstock=pipe, **options)
    site.assumptions += site.energy.notes
    if "min_turbine_ratio" not in options:
        site.assumptions.append(
            f"Assumed that a unit stops below {MIN_TURBINE_RATIO.usual:g} of its design flow."
        )
    if site.penstock:
        # The pipe's own figure of power would otherwise use its default efficiency.
        site.penstock = dataclasses.replace(site.penstock, power_kw=site.energy.rated_power_kw)


def _basin(site: SiteDesign) -> None:
    top = site.inputs[""]
    options = _only(top, "temp_c", "country", "concrete_usd_per_m3") | site.inputs["sediment"]
    if site.penstock:
        options["penstock_bore_m"] = site.penstock.bore_mm / 1000
    brief = (
        site.design_flow_m3s,
        site.head_m,
        _required(top, "turbine", "at the top for [sediment]"),
    )
    site.basin = basin = desander(*brief, **options)
    site.assumptions += basin.notes
    if not basin.ok:
        site.warnings.append(f"Basin: {basin.notes[-1]}")
    widths_m = (basin.width_m * np.geomspace(0.5, 2, 21)).clip(
        settings.WIDTH_M.low, settings.WIDTH_M.high
    )
    others = [desander(*brief, **options | {"width_m": width_m}) for width_m in widths_m]
    site.basin_widths = pl.DataFrame(
        [_only(vars(each), "width_m", "length_m", "cost_usd", "ok") for each in others]
    )


def _winter(site: SiteDesign) -> None:
    options = dict(site.inputs["winter"])
    _required(options, "h_rel", "in [winter]")
    if "a_rel" in options and "flow_m3s" in options:
        raise InputError("[winter] takes a_rel or flow_m3s, not both.")
    site.assumptions.append(f"Winter: {intake.CAVEAT}")
    if "a_rel" in options:
        site.winter = intake.winter_intake(**options)
    else:
        flow_m3s = options.pop("flow_m3s", site.design_flow_m3s)
        # Inputs out of range stop the run. A flow that no opening gives is a finding.
        intake.winter_intake(a_rel=0, **options)
        try:
            site.winter = intake.winter_gate_opening(flow_m3s, **options)
        except OutOfRangeError as error:
            site.warnings.append(f"Winter: {error}")
    if site.winter and not site.winter.passes_frazil:
        site.warnings.append("Winter: frazil does not pass at this head over the crest.")
    if site.winter and site.winter.gate_m3s > site.design_flow_m3s * 1.001:
        site.warnings.append("Winter: the gate passes more than the design flow.")
