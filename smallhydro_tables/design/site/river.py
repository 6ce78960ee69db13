"""A site's river: its record or statistics, and the design flows that follow."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import polars as pl

from smallhydro_tables.core.arguments import Argument
from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.names import standard_name
from smallhydro_tables.core.numeric import positive
from smallhydro_tables.core.text import collect_warnings, message_of, say
from smallhydro_tables.design.hydrology import seasons
from smallhydro_tables.design.hydrology.fit import FlowFit
from smallhydro_tables.design.hydrology.fitting import fit_flows
from smallhydro_tables.design.hydrology.records import filled
from smallhydro_tables.design.hydrology.regimes import FlowRegime
from smallhydro_tables.design.hydrology.regional import RegionalFlow, estimate_region
from smallhydro_tables.design.hydrology.transfer import extend_flows, scaled, transfer_flows
from smallhydro_tables.design.site.file import GaugeKeys, SiteFile, beside, needed
from smallhydro_tables.design.site.result import IN_DOUBT, TO_HEED, Findings, SiteDesign
from smallhydro_tables.reading.flows import read_flows
from smallhydro_tables.reading.named.gauges import PLACE
from smallhydro_tables.reading.record import FlowRecord

STATISTICS = {"mean_m3s", "cv", "cs_cv"}
Flows = FlowRecord | FlowRegime


def region_of(file: SiteFile, path: Path) -> RegionalFlow | None:
    if file.region is None:
        return None
    given = {
        key: needed(getattr(file.region, key), key, "in [region]") for key in (*PLACE, "gauges")
    }
    return estimate_region(beside(path, given.pop("gauges")), **given)


def flows_of(file: SiteFile, path: Path, region: RegionalFlow | None) -> Flows | None:
    """The flows at the intake."""
    if file.flow is None:
        if file.analogue is not None:
            raise InputError("[analogue] needs a [flow] section with the record to extend.")
        if region:
            raise InputError("[region] needs a [flow] section with a neighbour's record to scale.")
        return None
    given = file.flow.given()
    if region and given.keys() & {"mean_m3s", "area_ratio"}:
        raise InputError(
            "[region] sets the mean flow, so remove mean_m3s and area_ratio in [flow]."
        )
    given.pop("spread_cv", None)
    statistics = given | ({"mean_m3s": region.mean_m3s} if region else {})
    if statistics.keys() == STATISTICS and file.analogue is None:
        return FlowRegime(**statistics)
    if file.flow.file is None or given.keys() & {"mean_m3s", "cv"}:
        raise InputError("[flow] needs either a file, or mean_m3s, cv and cs_cv, and not both.")
    record = _read(file.flow.given(*GaugeKeys.model_fields), path)
    if analogue := file.section("analogue") | (
        {"file": file.flow.analogue} if file.flow.analogue else {}
    ):
        record = extend_flows(record, _read(analogue, path))
    if file.flow.area_ratio is not None:
        record = transfer_flows(record, file.flow.area_ratio)
    record = filled(record, int(Argument("hydrology", "fill_days").require(file.flow.fill_days)))
    return _with_mean(record, region.mean_m3s) if region else record


def _with_mean(record: FlowRecord, wanted_m3s: float) -> FlowRecord:
    if missing := seasons.missing_months(record):
        raise InputError(
            f"The record has no flows in the months {seasons.named_months(missing)}, so it cannot "
            "be scaled to a yearly mean. Choose another neighbour, or extend it from an analogue."
        )
    ratio = wanted_m3s / positive("the record's mean flow").require(mean_m3s(record))
    note = say(
        "Multiplied the neighbour's flows by {ratio:.4g}, to give the regional mean flow. The "
        "site is taken to share the neighbour's seasons.",
        ratio=ratio,
    )
    return scaled(record, ratio, note)


def _read(options: dict[str, Any], path: Path) -> FlowRecord:
    return read_flows(
        beside(path, needed(options.pop("file", None), "file", "in [analogue]")), **options
    )


def mean_m3s(flows: Flows) -> float:
    return flows.mean_m3s if isinstance(flows, FlowRegime) else seasons.mean_m3s(flows)


def describe_river(site: SiteDesign, file: SiteFile, flows: Flows, findings: Findings) -> None:
    if isinstance(flows, FlowRegime):
        site.regime = flows
        return
    site.record = flows
    shared = file.section("flow", "year_start_month", "correction", "method")
    if "method" in shared:
        standard_name("fitting method", shared["method"])
    Argument("hydrology", "year_start_month").require(shared.get("year_start_month"))
    # The energy steps through the record, so this curve only goes beside it.
    with collect_warnings(), suppress(InputError):
        site.fit = fit_flows(flows, series="all")
        findings.notes += (
            site.fit.disagreement(site.fit.beside_record()["p_percent"])
            if site.fit.in_range
            else []
        )

    def fitted(what: str, rank: int, **options: Any) -> tuple[FlowFit | None, pl.DataFrame | None]:
        fit = rows = None
        with collect_warnings() as cautions:
            try:
                fit = fit_flows(flows, **shared, **options)
                rows = fit.design_flows()
            except InputError as error:
                findings.warn(
                    rank,
                    say("{what}: none can be given. {cause}", what=what, cause=message_of(error)),
                )
        findings.warn(rank, *(say("{what}: {note}", what=what, note=each) for each in cautions))
        own = [each for each in (fit.notes if fit else ()) if each not in (*flows.notes, *cautions)]
        findings.notes += [say("{what}: {note}", what=what, note=each) for each in own]
        return fit, rows

    site.annual_fit, site.design_flows = fitted(
        say("Design flows for wet and dry years"), IN_DOUBT, **file.section("flow", "cs_cv")
    )
    if flows.step == "day" and (site.annual_fit or seasons.missing_months(flows)):
        site.flood_fit, site.floods = fitted(
            say("Floods"),
            TO_HEED,
            series="max",
            cs_cv=file.section("flow").get("flood_cs_cv"),
            **file.section("flow", "fill_days"),
        )
    if site.annual_fit and flows.has_seasons and flows.step != "irregular":
        site.low_fit, site.low_flows = fitted(say("Low flows"), TO_HEED, series="min30")
