"""The hours for which each of a river's flows lasts, in each month and in each complete year."""

import numpy as np
from scipy.special import ndtri

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.numeric import Array
from smallhydro_tables.core.text import say
from smallhydro_tables.design.energy.rivers import MONTH_DAYS, River
from smallhydro_tables.design.hydrology.records import complete_years
from smallhydro_tables.reading.record import FlowRecord

HOURS_PER_DAY = 24
MONTH_HOURS = HOURS_PER_DAY * MONTH_DAYS
# A month's flows stand as so many quantiles.
QUANTILES = 400


def hours_by_month(river: River, monthly_shares: Array | None) -> Array:
    """A row for each slice. With neither dates nor shares, all months are alike."""
    flows_m3s, shares = river.slices
    if river.calendar:
        hours = shares[:, None] * (river.months[:, None] == np.arange(12))
    elif monthly_shares is None:
        hours = shares[:, None] * np.ones(12)
    else:
        hours = _spread_over_months(flows_m3s, shares, monthly_shares)
    return hours / hours.sum(axis=0) * MONTH_HOURS


def _spread_over_months(flows_m3s: Array, shares: Array, monthly_shares: Array) -> Array:
    """The year's flows stay as they are. Each goes to the months that have flows of its rank.

    For that ranking, a month's flows are lognormal, with the variance that the seasons leave.
    """
    time = MONTH_DAYS / MONTH_DAYS.sum()
    means = monthly_shares / monthly_shares.sum() / time
    whole, between = shares @ flows_m3s**2 / (shares @ flows_m3s) ** 2, time @ means**2
    if between > whole:
        raise InputError(
            say(
                "monthly_shares in [flow] alone give a Cv of {own:.2f}, above the flows' "
                "{whole:.2f}. Give the Cv of daily flows, not of annual means.",
                own=np.sqrt(between - 1),
                whole=np.sqrt(whole - 1),
            )
        )
    deviates = ndtri((np.arange(QUANTILES) + 0.5) / QUANTILES)
    ranked = np.argsort(np.outer(np.exp(np.sqrt(np.log(whole / between)) * deviates), means), None)
    below = np.pad((np.eye(12)[ranked % 12] * time).cumsum(axis=0), [(1, 0), (0, 0)]) / QUANTILES
    order, hours = np.argsort(flows_m3s), np.empty((len(shares), 12))
    edges = np.r_[0, shares[order].cumsum()]
    hours[order] = np.diff([np.interp(edges, below.sum(axis=1), each) for each in below.T]).T
    return hours


def hours_by_year(river: River) -> Array:
    """A row for each slice of a record with seasons, and a column for each complete year."""
    record = river.calendar
    assert record
    complete = complete_years(FlowRecord(record.values.with_row_index("row"), record.step))
    years, column = np.unique(complete["year"].to_numpy(), return_inverse=True)
    hours, slices = np.zeros((record.values.height, len(years))), river.flows_m3s.shape[1]
    hours[complete["row"], column] = HOURS_PER_DAY * complete["days"].to_numpy()
    return hours.repeat(slices, axis=0) / slices
