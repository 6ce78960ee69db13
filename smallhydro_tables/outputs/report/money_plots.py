"""Plots of a site's return."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from smallhydro_tables.core.language import local, translated
from smallhydro_tables.design.site.optimum import Optimum
from smallhydro_tables.design.site.result import SiteDesign
from smallhydro_tables.subjects.finance.formulas import annuity, npv_usd
from smallhydro_tables.subjects.turbines.ranges import layout_name

MILLION = 1e6


def _scale(usd: float) -> tuple[float, str]:
    return (MILLION, local("million USD")) if usd >= 2 * MILLION else (1000, local("thousand USD"))


def cash_flow(axes: Any, site: SiteDesign, terms: Mapping[str, float]) -> None:
    assert site.capital_usd and site.finance
    years, (size, unit) = np.arange(terms["years"] + 1), _scale(site.capital_usd)
    for finance, colour, label in (
        (site.finance, "C0", local("Mean year")),
        (site.dry_finance, "C1", local("Dry year")),
    ):
        if finance:
            discounted = npv_usd(
                site.capital_usd,
                finance.income_usd,
                annuity(terms["discount_percent"] / 100, years),
            )
            axes.plot(
                years,
                discounted / size,
                color=colour,
                label=local("{case}, discounted", case=label),
            )
    axes.plot(
        years,
        (years * site.finance.income_usd - site.capital_usd) / size,
        "C0:",
        label=local("Not discounted"),
    )
    axes.axhline(0, color="k", linewidth=0.8)
    axes.set(xlabel=local("Years of operation"), ylabel=unit, xlim=(0, years[-1]))
    axes.legend()


def sensitivity_lines(axes: Any, site: SiteDesign) -> None:
    assert site.sensitivity is not None and site.capital_usd
    names = {
        "tariff": local("Tariff"),
        "capital": local("Capital"),
        "flow": local("River flow"),
        "discount": local("Discount rate"),
    }
    size, unit = _scale(site.capital_usd)
    for (factor,), rows in site.sensitivity.group_by("factor", maintain_order=True):
        axes.plot(rows["change_percent"], rows["npv_usd"] / size, ".-", label=names[str(factor)])
    axes.set(xlabel=local("Change, %"), ylabel=local("NPV, {unit}", unit=unit))
    axes.margins(y=0.25)
    axes.legend(loc="upper center", ncols=2, fontsize=7, columnspacing=0.8, handlelength=1.2)


def best_layouts(optimum: Optimum, count: int = 4) -> pl.DataFrame:
    return optimum.candidates.unique(["turbine", "units"], keep="first", maintain_order=True).head(
        count
    )


def return_against_flow(axes: Any, optimum: Optimum) -> None:
    """For the best few layouts, each flow with its best pipe."""
    by_npv, best = optimum.objective == "npv", optimum.candidates.row(0, named=True)
    column, (size, unit) = (
        "npv_usd" if by_npv else "lcoe_usd_per_kwh",
        _scale(best["capital_usd"]) if by_npv else (1, ""),
    )
    for turbine, units in best_layouts(optimum)["turbine", "units"].rows():
        rows = (
            optimum.candidates.filter(turbine=turbine, units=units)
            .unique("design_flow_m3s", keep="first")
            .sort("design_flow_m3s")
        )
        axes.plot(
            rows["design_flow_m3s"],
            rows[column] / size,
            label=translated(layout_name(turbine, units)),
        )
    axes.plot(best["design_flow_m3s"], best[column] / size, "k*", markersize=11)
    low, high = axes.get_ylim()
    axes.set_ylim(
        (max(low, (best[column] - 1.5 * best["capital_usd"]) / size), high)
        if by_npv
        else (0.9 * best[column], min(high, 2 * best[column]))
    )
    axes.set(
        xlabel=local("Design flow, m³/s"),
        ylabel=local("NPV, {unit}", unit=unit) if by_npv else local("Levelised cost, USD/kWh"),
        xlim=(0, None),
    )
    axes.legend()
