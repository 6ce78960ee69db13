"""One plant's energy through time, its cash flow, and how far its return may move."""

import dataclasses
import math
from typing import Any

import numpy as np
import polars as pl
from scipy.special import ndtri

from smallhydro_tables.core.numeric import Array
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.core.text import say
from smallhydro_tables.design.energy.annual import Energy, energy_of, sweep
from smallhydro_tables.design.energy.bands import each_flow
from smallhydro_tables.design.energy.hours import HOURS_PER_DAY, MONTH_HOURS
from smallhydro_tables.design.site.brief import Brief
from smallhydro_tables.design.site.money import INCOME
from smallhydro_tables.design.site.operation import month_hours, operate, running
from smallhydro_tables.design.site.part import Plants
from smallhydro_tables.design.site.parts.machines import Machines
from smallhydro_tables.subjects.finance import years
from smallhydro_tables.subjects.finance.cash import CashFlow, cash_of
from smallhydro_tables.subjects.finance.lookups import Finance, finance

CHANGES_PERCENT = (-20, -10, 0, 10, 20)
# The NPV's spread: its exceedances, and how many lives of the plant are drawn.
SPREAD_PERCENT, DRAWS, SEED = (90, 50, 10), 4000, 0
MONTHS = range(1, 13)
Fields = dict[str, Any]


def energy_fields(brief: Brief, plant: Plants) -> Fields:
    assert brief.river
    river, machine = brief.river.for_energy, running(brief, plant)
    gross_mwh, sold_mwh, unflushed = (
        plant["gross_mwh"],
        plant["energy_mwh"],
        plant["unflushed_share"],
    )
    availability = brief.part(Machines).availability(plant["units"])
    kept = sold_mwh / gross_mwh if sold_mwh else 1
    energy = energy_of(
        [machine], river, kept, (), list(river.notes), unflushed * availability / kept
    )
    # Months that are less available than the best one are taken to be so for ice.
    best_mwh = gross_mwh * unflushed * availability.max()
    costs_mwh = {
        "outages": best_mwh / availability.max() - best_mwh,
        "ice": max(best_mwh - sold_mwh, 0),
        "flushing": sold_mwh / unflushed - sold_mwh if unflushed else gross_mwh,
    }
    changes: Fields = {"restriction_costs_mwh": energy.restriction_costs_mwh | costs_mwh}
    if brief.river.monthly_shares is not None:
        months_mwh = each_flow(machine, river).summed(month_hours(brief))[0] * availability
        months_mwh *= sold_mwh / (months_mwh.sum() or 1)
        changes["by_month"] = pl.DataFrame({"month": MONTHS, "energy_mwh": months_mwh})
    energy = dataclasses.replace(energy, **changes)
    flows_m3s = np.linspace(0.04, 2.4, 60) * plant["design_flow_m3s"]
    assert energy.by_month is not None
    lean = pl.col("energy_mwh") < constant("lean_month_share") * sold_mwh / 12
    return {
        "energy": energy,
        "sold_mwh": sold_mwh,
        "sold_dry_mwh": energy.dry_year_mwh if math.isfinite(energy.dry_year_mwh) else None,
        "energy_sweep": sweep(machine.tabulated(2.4), flows_m3s, river, kept),
        "lean_months": tuple(energy.by_month.filter(lean)["month"]),
        "supply": _supply(brief, plant, availability),
    }


def _supply(brief: Brief, plant: Plants, availability: Array) -> pl.DataFrame | None:
    """The backup is one diesel set for the year's peak. It runs while anything is short."""
    if not (brief.river and (load := brief.money.load)):
        return None
    power_kw = each_flow(running(brief, plant), brief.river.for_energy).power_kw[0]
    hours, (_, short_share) = month_hours(brief), load.short(power_kw)
    stopped_h = (1 - availability) * MONTH_HOURS * (load.mean_kw > 0)
    backup_h, lacking_h = (
        stopped_h + availability * (hours * share).sum(axis=0)
        for share in (short_share, short_share > 0)
    )
    short_mwh = load.months_mwh - plant["served_mwh"]
    idle_l = constant("diesel_idle_l_per_kwh") * load.peak_kw.max() * backup_h
    return pl.DataFrame(
        {
            "month": MONTHS,
            "load_mwh": load.months_mwh,
            "served_mwh": plant["served_mwh"],
            "surplus_mwh": plant["surplus_mwh"],
            "short_mwh": short_mwh,
            "short_days": lacking_h / HOURS_PER_DAY,
            "backup_fuel_l": idle_l + constant("diesel_load_l_per_kwh") * 1000 * short_mwh,
            "backup_usd": load.backup_usd_per_kwh * 1000 * short_mwh,
        }
    )


def fuel_caution(supply: pl.DataFrame) -> list[str]:
    fuel_l, short_mwh = supply["backup_fuel_l", "short_mwh"].sum().row(0)
    if fuel_l <= constant("idling_diesel_l_per_kwh") * 1000 * short_mwh + 1e-6:
        return []
    note = say(
        "A diesel set for the whole peak would run nearly idle, and burn {fuel:.2f} l/kWh. Raise "
        "the backup's cost, or plan a smaller set.",
        fuel=fuel_l / max(1000 * short_mwh, 1e-9),
    )
    return [note]


def cover_caution(cash: CashFlow | None) -> list[str]:
    """A positive NPV can hide years in which the plant does not earn its repayments."""
    if not (cash and cash.least_dscr < 1):
        return []
    note = say(
        "Even with a mean year's energy, the debt cover falls to {cover:.2f}, so the owner must "
        "pay part of the loan from other income. Borrow less, or for longer.",
        cover=cash.least_dscr,
    )
    return [note]


def money_fields(brief: Brief, plant: Plants, energy: Energy) -> tuple[Fields, list[str]]:
    """The fields, and what was assumed for them. Another river keeps the same release."""
    money, capital_usd, sold_mwh = brief.money, plant["capital_usd"], plant["energy_mwh"]
    shares = {"": 1.0}
    if math.isfinite(energy.dry_year_mwh) and sold_mwh:
        shares["dry_"] = float(energy.dry_year_mwh) / sold_mwh
    fields: Fields = {f"{case}finance": _finance(brief, plant, x) for case, x in shares.items()}
    if not money.has_income:
        return fields, []
    for case, share in shares.items():
        fields[f"{case}cash_flow"] = cash_of(
            money.terms, capital_usd, money.sales_usd(plant, share)
        )

    def npv_usd(changes: Plants, **terms: float) -> float:
        other = dataclasses.replace(money, terms=dataclasses.replace(money.terms, **terms))
        return float(other.returns(plant | changes)["npv_usd"])

    factors, rate = 1 + np.array(CHANGES_PERCENT) / 100, money.terms.discount_percent
    rivers = [plant if x == 1 else operate(brief, plant, x) for x in factors]
    moved = {
        "tariff": [npv_usd({name: x * plant[name] for name in INCOME}) for x in factors],
        "capital": [npv_usd({"capital_usd": x * capital_usd}) for x in factors],
        "discount": [npv_usd({}, discount_percent=x * rate) for x in factors],
        "flow": [npv_usd(each) for each in rivers],
    }
    fields["sensitivity"] = pl.concat(
        pl.DataFrame({"factor": name, "change_percent": CHANGES_PERCENT, "npv_usd": values})
        for name, values in moved.items()
    )
    driest, wettest = (money.sales_usd(each).sum() for each in (rivers[0], rivers[-1]))
    elasticity = math.log(wettest / driest) / math.log(factors[-1] / factors[0]) if driest else 1
    fields["npv_spread"], note = _spread(brief, plant, energy, elasticity)
    return fields, [note]


def flow_interval(brief: Brief, plant: Plants) -> pl.DataFrame | None:
    if not (brief.river and (region := brief.river.region)):
        return None
    means_m3s = np.array([region.low_m3s, region.mean_m3s, region.high_m3s])
    rivers = [plant | operate(brief, plant, each) for each in means_m3s / region.mean_m3s]
    with np.errstate(all="ignore"):
        npv_usd = [float(brief.money.returns(each)["npv_usd"]) for each in rivers]
    sold_mwh = [each["energy_mwh"] for each in rivers]
    return pl.DataFrame({"mean_m3s": means_m3s, "sold_mwh": sold_mwh, "npv_usd": npv_usd}).fill_nan(
        None
    )


def _finance(brief: Brief, plant: Plants, share: float) -> Finance:
    """At the one tariff that, rising with inflation, is worth as much as the plant's income."""
    terms, tariff = brief.money.terms, None
    if brief.money.has_income:
        level = (terms.first(terms.years) * terms.growth) @ terms.discounts
        income_usd = brief.money.sales_usd(plant) @ terms.discounts / level
        tariff = round(float(income_usd / (1000 * plant["energy_mwh"] or math.inf)), 14)
    return finance(
        plant["capital_usd"],
        share * plant["energy_mwh"],
        tariff,
        discount_percent=terms.discount_percent,
        years=terms.years,
        om_percent=terms.om_percent,
        out_of_range="nan",
    )


def _mean_error(brief: Brief) -> float:
    """The standard error of the mean flow's logarithm."""
    assert brief.river
    if region := brief.river.region:
        return math.log(region.high_m3s / region.low_m3s) / (2 * ndtri(0.9))
    if fit := brief.river.annual[0].get("annual_fit"):
        return fit.mean_error_m3s / fit.mean_m3s
    return constant("assumed_mean_error")


def _spread(
    brief: Brief, plant: Plants, energy: Energy, elasticity: float
) -> tuple[pl.DataFrame, str]:
    """Each draw has its own run of years, its own mean flow and its own cost."""
    money, random = brief.money, np.random.default_rng(SEED)
    flow, cost = random.standard_normal((2, DRAWS, 1))
    assert energy.by_year is not None
    years_mwh = energy.by_year["energy_mwh"].to_numpy()
    ratios = years_mwh / years_mwh.mean() if years_mwh.any() else np.ones(1)
    shares = random.choice(ratios, (DRAWS, len(money.terms.year)))
    shares *= np.exp(elasticity * (error := _mean_error(brief)) * flow)
    # The estimate is the median. Each half of a normal curve reaches its end of the range.
    ends = np.log(np.divide(plant["capital_range_usd"], plant["capital_usd"]))
    reach = ndtri((1 + constant("cost_range_percent") / 100) / 2)
    capital_usd = plant["capital_usd"] * np.exp(np.where(cost < 0, *ends) * np.abs(cost) / reach)
    cash = years.by_year(money.terms, capital_usd, money.sales_usd(plant, shares))["equity_usd"]
    npv_usd = np.percentile(cash @ money.terms.discounts, np.subtract(100, SPREAD_PERCENT))
    note = say(
        "The NPV's spread is that of {draws:,} lives of the plant. Each draws its years from the "
        "record's {count} complete ones, a mean flow with an error of {error:.0f} %, and a cost "
        "whose range holds {percent:g} %. Tariffs and the climate stay as they are.",
        draws=DRAWS,
        count=len(years_mwh),
        error=100 * error,
        percent=constant("cost_range_percent"),
    )
    return pl.DataFrame({"p_percent": SPREAD_PERCENT, "npv_usd": npv_usd}), note
