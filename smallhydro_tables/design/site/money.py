"""A site's bill, its return, and how that moves."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from smallhydro_tables.core.arguments import arguments
from smallhydro_tables.core.numeric import Array, Range, positive
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.core.text import collect_warnings, joined, say
from smallhydro_tables.design.energy.annual import energy_sweep
from smallhydro_tables.design.hydrology.regimes import FlowRegime
from smallhydro_tables.design.site.file import SiteFile
from smallhydro_tables.design.site.result import FAILS, IN_DOUBT, Findings, SiteDesign
from smallhydro_tables.design.site.river import Flows
from smallhydro_tables.subjects.costs.formulas import (
    bill,
    equipment_usd,
    laid_usd_per_kg,
    price_year,
    prices_with,
)
from smallhydro_tables.subjects.costs.lookups import equipment_cautions
from smallhydro_tables.subjects.finance.lookups import finance

CHANGES_PERCENT = (-20, -10, 0, 10, 20)


def prices_of(file: SiteFile) -> dict[str, float]:
    changes = file.section("prices")
    for name, value in changes.items():
        allowed = (
            Range(name, 0, 3, advice="It is a share, not per cent.")
            if name.endswith("_share")
            else Range(name, 0)
        )
        (positive(name) if name.startswith(("price_index", "eur_")) else allowed).require(value)
    return prices_with(changes)


def lengths_km(file: SiteFile) -> tuple[float, float]:
    line, road = arguments("costs", "line_km", "road_km")
    return line.require(file.line_km or 0), road.require(file.road_km or 0)


def price_plant(site: SiteDesign, file: SiteFile, findings: Findings) -> None:
    prices, pipe = prices_of(file), site.penstock
    failed = {
        "penstock": file.penstock and not pipe,
        "basin": (file.sediment is not None or file.is_whole) and not site.basin,
    }
    if (
        not site.turbine
        or not site.power_kw
        or any(fails and f"{item}_usd" not in prices for item, fails in failed.items())
    ):
        if file.is_whole:
            findings.warn(
                FAILS,
                say(
                    "The plant is not priced, because a part could not be designed. A quotation "
                    "for it under [prices] would do."
                ),
            )
        return
    unit_kw = site.power_kw / site.unit_count
    equipment = site.unit_count * equipment_usd(site.turbine, unit_kw, site.net_head_m, prices)
    pipe_usd = (
        pipe.mass_kg_per_m
        * file.section("penstock")["length_m"]
        * laid_usd_per_kg(pipe.material, prices)
        if pipe
        else 0
    )
    items = bill(
        equipment, pipe_usd, site.basin.cost_usd if site.basin else 0, *lengths_km(file), prices
    )
    site.costs = pl.DataFrame({"item": list(items), "usd": [float(usd) for usd in items.values()]})
    site.capital_usd, site.price_year = float(site.costs["usd"].sum()), price_year()

    findings.notes.append(
        say(
            "The cost is a screening estimate in USD of {year}, without tax or land. It may be "
            "wrong by half.",
            year=site.price_year,
        )
    )
    cautions = equipment_cautions(site.turbine, unit_kw)
    if unit_kw < constant("micro_plant_kw"):
        cautions.append(
            say(
                "The cost formulas were fitted to larger plants than this, and price a micro "
                "unit high. Ask for a quotation."
            )
        )
    findings.warn(IN_DOUBT, *([] if "equipment_usd" in prices else cautions))
    names = {
        "penstock": say("a penstock"),
        "basin": say("a basin"),
        "line": say("a line to the grid (line_km)"),
        "road": say("a road (road_km)"),
    }
    stated = {"line": file.line_km is not None, "road": file.road_km is not None}
    if absent := [
        name
        for item, name in names.items()
        if not (items[item] or stated.get(item) or f"{item}_usd" in prices)
    ]:
        findings.warn(IN_DOUBT, say("The cost leaves out {items}.", items=joined(absent)))


def judge_return(site: SiteDesign, file: SiteFile, findings: Findings) -> None:
    if not site.capital_usd or site.sold_mwh is None:
        if file.finance is not None and site.capital_usd:
            findings.warn(FAILS, say("There is no [flow] section, so no energy and no return."))
        return
    terms = file.section("finance")
    site.finance = finance(site.capital_usd, site.sold_mwh, **terms)
    if site.sold_dry_mwh is not None:
        with collect_warnings():
            site.dry_finance = finance(site.capital_usd, site.sold_dry_mwh, **terms)
    if site.finance.npv_usd < 0:
        findings.warn(
            IN_DOUBT,
            say(
                "The plant does not pay at this tariff and discount rate. It would at "
                "{tariff:.3f} USD/kWh.",
                tariff=site.finance.lcoe_usd_per_kwh,
            ),
        )


def terms_of(file_terms: Mapping[str, float]) -> dict[str, float]:
    """The discount rate, life and running costs, stated or usual."""
    return {
        each.name: each.require(file_terms.get(each.name))
        for each in arguments("finance", "discount_percent", "years", "om_percent")
    }


def sensitivity(
    site: SiteDesign, file: SiteFile, flows: Flows, options: Mapping[str, Any]
) -> pl.DataFrame:
    """The NPV as one thing at a time changes. A river with other flows keeps its release."""
    factors = 1 + np.array(CHANGES_PERCENT) / 100
    given = {
        "capital_usd": site.capital_usd,
        "energy_mwh": site.sold_mwh,
        **file.section("finance"),
        **terms_of(file.section("finance")),
    }
    with collect_warnings():
        moved = {
            name: {key: factors * given[key]}
            for name, key in (
                ("tariff", "tariff_usd_per_kwh"),
                ("capital", "capital_usd"),
                ("discount", "discount_percent"),
            )
        }
        moved["flow"] = {"energy_mwh": _sold_mwh(site, flows, options, factors)}
        return pl.concat(
            pl.DataFrame(
                {
                    "factor": name,
                    "change_percent": CHANGES_PERCENT,
                    "npv_usd": finance(**given | change, out_of_range="nan").npv_usd,
                }
            )
            for name, change in moved.items()
        )


def flow_interval(
    site: SiteDesign, file: SiteFile, flows: Flows, options: Mapping[str, Any]
) -> pl.DataFrame:
    """The same plant and release, if the river's mean is at either end of the regional interval."""
    assert site.region
    means_m3s = np.array([site.region.low_m3s, site.region.mean_m3s, site.region.high_m3s])
    with collect_warnings():
        sold_mwh = _sold_mwh(site, flows, options, means_m3s / site.region.mean_m3s)
        money = finance(
            site.capital_usd or np.nan, sold_mwh, **file.section("finance"), out_of_range="nan"
        )
    columns = {"mean_m3s": means_m3s, "sold_mwh": sold_mwh, "npv_usd": money.npv_usd}
    return pl.DataFrame(columns).fill_nan(None)


def _sold_mwh(site: SiteDesign, flows: Flows, options: Mapping[str, Any], factors: Array) -> Array:
    assert site.energy and site.sold_mwh is not None
    energies = [energy_sweep(_scaled(flows, f), **options)["energy_mwh"].item() for f in factors]
    return site.sold_mwh * np.array(energies) / max(float(site.energy.energy_mwh), 1e-12)


def _scaled(flows: Flows, factor: float) -> Flows:
    if isinstance(flows, FlowRegime):
        return dataclasses.replace(flows, mean_m3s=factor * flows.mean_m3s)
    return dataclasses.replace(flows, values=flows.values.with_columns(pl.col("flow_m3s") * factor))
