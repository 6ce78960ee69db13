"""A plant's energy by month and by year, its dry year and its firm power."""

import math
from typing import NamedTuple

import numpy as np
import polars as pl

from smallhydro_tables.core.numeric import Array, Floats
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.design.energy.hours import HOURS_PER_DAY
from smallhydro_tables.design.energy.plant import Plant, Restrictions
from smallhydro_tables.design.energy.rivers import MONTH_DAYS, River
from smallhydro_tables.design.hydrology.duration import within_record
from smallhydro_tables.design.hydrology.records import complete_years
from smallhydro_tables.design.hydrology.seasons import month_index, monthly_means
from smallhydro_tables.reading.record import FlowRecord


class Timed(NamedTuple):
    dry_year_mwh: Array
    firm_power_kw: Array
    by_month: pl.DataFrame
    by_year: pl.DataFrame


def through_time(plants: list[Plant], river: River, availability: Floats) -> Timed:
    """`availability` is one share, or twelve from January."""
    dry_mwh, firm_kw = np.full((2, len(plants)), np.nan)
    months, years = [], []
    available_m3s, shares = river.available(plants[0].limits if plants else Restrictions())
    if record := river.calendar:
        availability = np.resize(availability, 12)[month_index(record)]
        numbered = FlowRecord(record.values.with_row_index("row"), record.step)
        complete = complete_years(numbered)
        labels, year_of = np.unique(complete["year"].to_numpy(), return_inverse=True)
    for index, plant in enumerate(plants):
        if math.isnan(plant.design_m3s):
            continue
        power_kw, _ = plant.output(available_m3s)
        firm_kw[index] = np.quantile(
            power_kw, 1 - constant("firm_percent") / 100, weights=shares, method="inverted_cdf"
        )
        if record:
            mean_kw = power_kw.reshape(record.values.height, -1).mean(axis=1)
            daily_mwh = availability * mean_kw * HOURS_PER_DAY / 1000
            months += [
                (plant.design_m3s, month, mwh)
                for month, mwh in enumerate(monthly_means(record, daily_mwh) * MONTH_DAYS, start=1)
                if mwh == mwh
            ]
            if complete.height:
                yearly_mwh = np.bincount(
                    year_of, daily_mwh[complete["row"]] * complete["days"].to_numpy()
                )
                years += [
                    (plant.design_m3s, *row)
                    for row in zip(labels.tolist(), yearly_mwh, strict=True)
                ]
                dry_mwh[index] = within_record(
                    constant("dry_year_percent"), yearly_mwh.astype(float)
                )
    by_month, by_year = (
        pl.DataFrame(
            rows,
            {"design_flow_m3s": pl.Float64, period: pl.Int64, "energy_mwh": pl.Float64},
            orient="row",
        )
        for period, rows in (("month", months), ("year", years))
    )
    return Timed(dry_mwh, firm_kw, by_month, by_year)
