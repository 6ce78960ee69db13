"""Simulated records: for a curve's confidence band, and for the tests of homogeneity."""

import numpy as np
from scipy import special

from smallhydro_tables.core.numeric import Array, Floats
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.subjects.flow import grids
from smallhydro_tables.subjects.flow.lookups import ordinate

# How many rivers are drawn, and how many of them are kept as being like the record.
RIVERS, ALIKE = 12_000, 300
# A longer record gets the band of this many years, which is wider.
MOST_YEARS = 300


def persistent_deviates(rng: np.random.Generator, lag_1: Array, years: int) -> Array:
    """A row of standard normal values for each correlation of neighbouring years."""
    deviates = rng.standard_normal((years, len(lag_1)))
    for year in range(1, years):
        deviates[year] = lag_1 * deviates[year - 1] + np.sqrt(1 - lag_1**2) * deviates[year]
    return deviates.T


def serial_correlation(records: Array) -> Array:
    centred = records - records.mean(axis=-1, keepdims=True)
    return (centred[..., 1:] * centred[..., :-1]).sum(axis=-1) / (centred**2).sum(axis=-1)


def confidence_limits(flows_m3s: Array, p_percent: Array, cs_cv: float | None) -> Array:
    """The lower and upper limits of the flows of these exceedances.

    Rivers of many a Cv, Cs/Cv and persistence each give one record. Those whose records are most
    like this one are kept, and the band holds the stated share of their true curves.
    """
    rng, years = np.random.default_rng(0), min(len(flows_m3s), MOST_YEARS)
    own_cv = np.clip(flows_m3s.std(ddof=1) / flows_m3s.mean(), grids.CV.low, grids.CV.high)
    reach = 1 + 6 / np.sqrt(years) * max(own_cv, 1)
    low, high = max(own_cv / reach, grids.CV.low), min(own_cv * reach**1.5, grids.CV.high)
    cv = np.exp(rng.uniform(np.log(low), np.log(high), RIVERS))
    least = np.maximum(grids.lowest_ratio(cv), constant("band_least_cs_cv"))
    ratio: Floats = rng.uniform(least, constant("band_most_cs_cv"))
    if cs_cv is not None:
        ratio = np.maximum(grids.lowest_ratio(cv), cs_cv)
    # One river in three has no persistence.
    lag_1 = constant("most_persistence") * rng.uniform(-0.5, 1, RIVERS).clip(0)
    percents = 100 * special.ndtr(persistent_deviates(rng, lag_1, years))
    rivers = cv[:, None], np.asarray(ratio)[:, None]
    records = np.asarray(
        ordinate(percents.clip(grids.P_PERCENT.low, grids.P_PERCENT.high), *rivers)
    )
    distance = ((_traits(records, years) - _traits(flows_m3s[None], years)) ** 2).sum(axis=0)
    alike = np.argsort(distance)[:ALIKE]
    true_kp = np.asarray(ordinate(p_percent, rivers[0][alike], rivers[1][alike]))
    curves_m3s = flows_m3s.mean() * true_kp / records[alike].mean(axis=1, keepdims=True)
    tail = (100 - constant("confidence_percent")) / 2
    return np.percentile(curves_m3s, [tail, 100 - tail], axis=0)


def _traits(records: Array, years: int) -> Array:
    """Cv, skew and persistence, each on a scale near its own sampling error."""
    deviation = records / records.mean(axis=1, keepdims=True) - 1
    cv = np.sqrt((deviation**2).mean(axis=1))
    cs = (deviation**3).mean(axis=1) / cv**3
    traits = np.log(cv) * 2, np.arcsinh(cs - 2 * cv) / 4, serial_correlation(records) / 2
    return np.sqrt(years) * np.array(traits)
