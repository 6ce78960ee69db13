"""Capital is spent at year 0, and each year's equal income comes at its end."""

from typing import Any

import numpy as np

from smallhydro_tables.core.numeric import Amount, Array, Floats


def annuity(rate: Floats, years: Floats) -> Array:
    """The present value of 1 a year."""
    safe = np.where(rate == 0, 1.0, rate)
    return np.where(rate == 0, years, -np.expm1(-years * np.log1p(safe)) / safe)


def net_income_usd(
    capital_usd: Amount, energy_mwh: Amount, tariff_usd_per_kwh: Any, om_percent: Any
) -> Amount:
    return 1000 * energy_mwh * tariff_usd_per_kwh - capital_usd * om_percent / 100


def npv_usd(capital_usd: Amount, income_usd: Amount, annuity: Any) -> Amount:
    return income_usd * annuity - capital_usd


def lcoe_usd_per_kwh(
    capital_usd: Amount, energy_mwh: Amount, annuity: Any, om_percent: Any
) -> Amount:
    """The tariff at which the NPV is zero."""
    return capital_usd * (1 / annuity + om_percent / 100) / (1000 * energy_mwh)


def irr_percent(payback_years: Floats, years: Floats) -> Array:
    """The rate whose annuity is the payback time. NaN if the capital never returns."""
    low, high = 0 * (payback_years + years), 1 / payback_years
    for _ in range(60):
        middle = (low + high) / 2
        is_higher = annuity(middle, years) > payback_years
        low, high = np.where(is_higher, middle, low), np.where(is_higher, high, middle)
    return np.where(payback_years <= years, 100 * low, np.nan)
