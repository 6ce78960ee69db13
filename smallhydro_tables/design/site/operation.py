"""A mean year of sized plants: their energy, what they serve and what they earn."""

import dataclasses
import math

import numpy as np

from smallhydro_tables.core.numeric import Array, Floats
from smallhydro_tables.core.physics import HOURS_PER_YEAR
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.design.energy.annual import results
from smallhydro_tables.design.energy.bands import Spells, banded, each_flow
from smallhydro_tables.design.energy.hours import MONTH_HOURS
from smallhydro_tables.design.energy.plant import Plant
from smallhydro_tables.design.site.brief import Brief
from smallhydro_tables.design.site.money import INCOME
from smallhydro_tables.design.site.part import Plants, is_one
from smallhydro_tables.design.site.parts.basin import Basin
from smallhydro_tables.design.site.parts.machines import Machines
from smallhydro_tables.design.site.parts.tailwater import Tailwater


def running(brief: Brief, plants: Plants) -> Plant:
    """The power at any flow, with each part's loss at that flow."""

    def net_head_m(flow_m3s: Floats) -> Floats:
        return brief.head_m - sum(part.loss_m(plants, flow_m3s) for part in brief.parts)

    return dataclasses.replace(
        brief.part(Machines).running(plants),
        net_head_m=net_head_m,
        tailwater=brief.part(Tailwater).by_available_flow(plants),
    )


def operate(brief: Brief, plants: Plants, flow_factor: float = 1) -> Plants:
    """Energy is at the generator, after outages and flushing. `flow_factor` is for one plant."""
    if brief.river is None or "power_kw" not in plants:
        return dict.fromkeys(("energy_mwh", "dry_share", *INCOME), math.nan)
    plant, river, money = running(brief, plants), brief.river.for_energy, brief.money
    if is_one(plants):
        spells = each_flow(plant, river, flow_factor)
        gross_mwh = results([plant], river, 1, flow_factor)["energy_mwh"][:, None]
    else:
        spells = banded(plant, river, plants.get("scale", 1.0))
        gross_mwh = _in_a_year(spells, spells.shares)
    unflushed = 1 - _ratio(_flushed_mwh(brief, plants, spells), gross_mwh)
    availability = brief.part(Machines).availability(plants["units"])
    found = {"gross_mwh": gross_mwh, "unflushed_share": unflushed, "saved_usd": 0 * gross_mwh}

    # Where nothing has seasons, the year is one period.
    sold_mwh = gross_mwh * unflushed * availability[0]
    found["energy_mwh"] = sold_mwh
    if brief.is_seasonal:
        months_mwh = spells.summed(month_hours(brief))
        months_mwh *= _ratio(gross_mwh, months_mwh.sum(axis=1, keepdims=True))
        sold_mwh = months_mwh * unflushed * availability
        found["energy_mwh"] = sold_mwh.sum(axis=1, keepdims=True)
    if money.load:
        short_kw, _ = money.load.short(spells.power_kw)
        short_mwh = (short_kw * spells.gathered(month_hours(brief))).sum(axis=1) / 1000
        served_mwh = np.clip(
            unflushed * availability * (money.load.months_mwh - short_mwh), 0, sold_mwh
        )
        sold_mwh = sold_mwh - served_mwh
        saved_usd = 1000 * money.load.backup_usd_per_kwh * served_mwh
        found["saved_usd"] = saved_usd.sum(axis=1, keepdims=True)
    unpriced = np.full((2, 12), 0 if money.load else math.nan)
    tariffs = unpriced if money.tariffs is None else money.tariffs
    for name, tariff in zip(INCOME, tariffs[:, : sold_mwh.shape[1]], strict=False):
        found[name] = 1000 * sold_mwh @ tariff[:, None]
    if money.min_dscr:
        found["dry_share"] = _dry_share(
            brief, spells, availability, found["energy_mwh"] / unflushed
        )
    if not is_one(plants):
        return found
    numbers: Plants = {name: values.item() for name, values in found.items()}
    return numbers | (
        {"served_mwh": served_mwh[0], "surplus_mwh": sold_mwh[0]} if money.load else {}
    )


def month_hours(brief: Brief) -> Array:
    """For each available flow. Those repeat for each release if the river has no calendar."""
    assert brief.river
    if brief.river.for_energy.calendar:
        return brief.river.month_hours
    parts = brief.river.for_energy.by_release(brief.part(Machines).limits.sanitary_m3s)
    return np.concatenate([share * brief.river.month_hours for _, share, _ in parts])


def _in_a_year(spells: Spells, shares: Array) -> Array:
    return (spells.power_kw * shares).sum(axis=1, keepdims=True) * HOURS_PER_YEAR / 1000


def _ratio(part: Floats, whole: Array) -> Array:
    return part / np.where(whole > 0, whole, np.inf)


def _flushed_mwh(brief: Brief, plants: Plants, spells: Spells) -> Floats:
    """Sand comes with the highest flows. The basin's flushing takes a share of their energy."""
    assert brief.river
    basin, shares = brief.part(Basin), spells.shares
    if is_one(plants):
        order = brief.river.for_energy.duration(brief.part(Machines).limits).order
        spells, shares = spells._replace(power_kw=spells.power_kw[:, order]), shares[:, order]
    clear = 1 - 24 * basin.flushing_days / MONTH_HOURS.sum()
    sandy = np.diff(shares.cumsum(axis=1).clip(clear), prepend=clear)
    return basin.flushing_share(plants) * _in_a_year(spells, sandy)


def _dry_share(brief: Brief, spells: Spells, availability: Array, mean_mwh: Array) -> Array:
    """The dry year's energy over the mean year's."""
    assert brief.river
    if not brief.river.has_dry_year:
        return constant("assumed_dry_share") + 0 * mean_mwh
    hours = brief.river.year_hours * availability[brief.river.for_energy.months, None]
    share = 1 - constant("dry_year_percent") / 100
    dry_mwh = np.quantile(spells.summed(hours), share, axis=1, method="weibull", keepdims=True)
    return _ratio(dry_mwh, mean_mwh)
