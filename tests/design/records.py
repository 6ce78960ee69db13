"""Synthetic daily records."""

import datetime

import numpy as np
import polars as pl

import smallhydro_tables as sht


def daily(flows, first=datetime.date(2001, 1, 1)):
    dates = pl.date_range(first, first + datetime.timedelta(len(flows) - 1), eager=True)
    return sht.FlowRecord(
        pl.DataFrame({"date": dates, "flow_m3s": np.asarray(flows, float)}).drop_nans(), "day"
    )


def glacier(years=20, seed=1):
    day = np.arange(round(365.25 * years))
    return (0.2 + 9 * np.sin(np.pi * day / 365.25) ** 8) * np.random.default_rng(seed).lognormal(
        0, 0.25, len(day)
    )
