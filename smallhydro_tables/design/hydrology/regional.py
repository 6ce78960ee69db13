"""The mean flow of an ungauged river, from the gauges around it."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from smallhydro_tables.core.arguments import Argument
from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.numeric import Array, Floats
from smallhydro_tables.core.public import documented
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.core.text import say, warn
from smallhydro_tables.reading.named.gauges import PLACE, read_gauges

EARTH_RADIUS_KM = 6371.0
# Likelihood chooses among these: the distance and the difference of elevation over which two
# gauges' residuals lose their likeness, and the share of a residual that is the gauge's own.
DISTANCES_KM, RISES_M = (12, 25, 50, 100, 200, 400), (500, 1000, 2000, 8000)
OWN_SHARES = (0.02, 0.1, 0.3, 0.6)
# The neighbours that are listed hold this share of all the weight.
LISTED_SHARE = 0.8


@dataclass(frozen=True)
class RegionalFlow:
    """The mean flow, and an interval that holds the true one at four sites in five.

    `gauges` has the gauges used, with `distance_km`, `runoff_ls_km2` and `weight`, heaviest first.
    `neighbours` is its head: those that the answer leans on most.
    """

    mean_m3s: float
    low_m3s: float
    high_m3s: float
    runoff_ls_km2: float
    area_km2: float
    elevation_m: float
    # Of the gauges, each estimated from the others.
    median_error_percent: float
    neighbours: pl.DataFrame = field(compare=False)
    gauges: pl.DataFrame = field(repr=False, compare=False)
    notes: tuple[str, ...] = ()
    # The notes that were also raised as warnings.
    warnings: tuple[str, ...] = ()


class Kriging(NamedTuple):
    """`inverse` is that of the gauges' correlations, bordered by the terms of the line."""

    misfit: float
    scales: tuple[float, float, float]
    inverse: Array


@documented("region")
def regional_flow(
    lat: float, lon: float, area_km2: float, elevation_m: float, *, gauges: Any
) -> RegionalFlow:
    """The mean flow of an ungauged site, by kriging the runoff of the gauges around it.

    ln(mean flow / area) is a line in the catchment's mean elevation, plus a residual that is alike
    in gauges that are near in place and elevation. The interval comes from the errors of
    estimating each gauge from the others.

    Returns
    -------
    A `RegionalFlow`, with `mean_m3s`, the 80 % interval from `low_m3s` to `high_m3s`, and the
    `neighbours` that it leans on.

    Examples
    --------
    >>> heights = [800, 1000, 1200, 1400, 1600, 1800, 2000, 2200]
    >>> gauges = {"lat": [42, 43] * 4, "lon": [74, 74, 75, 75] * 2, "area_km2": [100] * 8}
    >>> gauges |= {"elevation_m": heights, "mean_m3s": [2 ** (h / 1000) for h in heights]}
    >>> round(regional_flow(42.5, 74.5, 100, 2000, gauges=gauges).mean_m3s, 3)
    4.0
    """
    found = estimate_region(gauges, lat=lat, lon=lon, area_km2=area_km2, elevation_m=elevation_m)
    for caution in found.warnings:
        warn(caution)
    return found


def estimate_region(source: Any, **place: Any) -> RegionalFlow:
    lat, lon, area_km2, elevation_m = (Argument("region", key).require(place[key]) for key in PLACE)
    notes: list[str] = []
    gauges = read_gauges(source, notes)
    if gauges.height < (fewest := constant("least_regional_gauges")):
        raise InputError(
            say(
                "There are {height} different gauges, and a regional flow needs at least "
                "{fewest:g}. Add gauges, or transfer the nearest one's record with --area-ratio.",
                height=gauges.height,
                fewest=fewest,
            )
        )
    gauges = gauges.with_columns(
        distance_km=_distance_km(gauges["lat"].to_numpy(), gauges["lon"].to_numpy(), lat, lon),
        runoff_ls_km2=1000 * pl.col("mean_m3s") / pl.col("area_km2"),
    )
    gauges = gauges.sort("distance_km").head(int(constant("most_regional_gauges")))
    lats, lons, heights_m, away_km, runoff = (
        gauges["lat", "lon", "elevation_m", "distance_km", "runoff_ls_km2"].to_numpy().T
    )
    apart_km = _distance_km(lats[:, None], lons[:, None], lats, lons)
    logs, n = np.log(runoff), gauges.height
    terms = np.c_[np.ones(n + 1), (np.r_[heights_m, elevation_m] - heights_m.mean()) / 1000]
    # Gauges of one elevation give no slope.
    terms = terms if np.ptp(heights_m) else terms[:, :1]
    best = min(
        (
            _kriging(apart_km, heights_m, terms[:n], logs, scales)
            for scales in itertools.product(DISTANCES_KM, RISES_M, OWN_SHARES)
        ),
        key=lambda each: each.misfit,
    )
    site = np.r_[_correlation(away_km, heights_m - elevation_m, best.scales), terms[n]]
    weights = best.inverse @ site
    # Each gauge's error when it is left out. Over its kriging deviation, it sets the interval.
    own = np.diag(best.inverse)[:n].clip(1e-12)
    errors = best.inverse[:n, :n] @ logs / own
    share = min(constant("regional_percent") / 100 * (n + 1) / n, 1)
    reach = np.quantile(np.abs(errors) * np.sqrt(own), share) * math.sqrt(1 - weights @ site)
    runoff_ls_km2 = math.exp(weights[:n] @ logs)
    mean_m3s = runoff_ls_km2 * area_km2 / 1000

    cautions = _outside(gauges, apart_km, lat, lon, area_km2, elevation_m)
    gauges = gauges.with_columns(weight=weights[:n]).sort(pl.col("weight").abs(), descending=True)
    held = gauges["weight"].abs().cum_sum() / gauges["weight"].abs().sum()
    error_percent = 100 * float(np.median(np.abs(np.expm1(-errors))))
    notes.append(
        say(
            "The mean flow comes from {count} gauges. Each of them, estimated from the others, is "
            "off by {error:.0f} % at the median. A year of measuring at the site does better.",
            count=n,
            error=error_percent,
        )
    )
    return RegionalFlow(
        mean_m3s=mean_m3s,
        low_m3s=mean_m3s * math.exp(-reach),
        high_m3s=mean_m3s * math.exp(reach),
        runoff_ls_km2=runoff_ls_km2,
        area_km2=area_km2,
        elevation_m=elevation_m,
        median_error_percent=error_percent,
        neighbours=gauges.head(min(max(int((held < LISTED_SHARE).sum()) + 1, 3), 10)),
        gauges=gauges,
        notes=(*notes, *cautions),
        warnings=tuple(cautions),
    )


def _distance_km(lat: Array, lon: Array, to_lat: Floats, to_lon: Floats) -> Array:
    """Along a great circle, by the haversine."""
    a, b, across = np.radians(lat), np.radians(to_lat), np.radians(lon - to_lon)
    half = np.sin((a - b) / 2) ** 2 + np.cos(a) * np.cos(b) * np.sin(across / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(half.clip(max=1)))


def _correlation(apart_km: Array, rise_m: Array, scales: tuple[float, float, float]) -> Array:
    distance_km, height_m, own_share = scales
    return (1 - own_share) * np.exp(-np.hypot(apart_km / distance_km, rise_m / height_m))


def _kriging(
    apart_km: Array, heights_m: Array, terms: Array, logs: Array, scales: tuple[float, float, float]
) -> Kriging:
    """`misfit` is -2 ln of the restricted likelihood, less a constant."""
    n, count = terms.shape
    alike = _correlation(apart_km, heights_m[:, None] - heights_m, scales) + scales[2] * np.eye(n)
    bordered = np.block([[alike, terms], [terms.T, np.zeros((count, count))]])
    inverse = np.linalg.inv(bordered)
    variance = max(float(logs @ inverse[:n, :n] @ logs), 1e-12)
    misfit = (n - count) * math.log(variance) + np.linalg.slogdet(bordered)[1]
    return Kriging(misfit, scales, inverse)


def _outside(
    gauges: pl.DataFrame, apart_km: Array, lat: float, lon: float, area_km2: float, height_m: float
) -> list[str]:
    """Cautions for a site that is unlike the gauges, and for gauges that cannot be right."""
    cautions: list[str] = []
    spans = {name: gauges[name].to_numpy() for name in (*PLACE, "distance_km", "runoff_ls_km2")}

    def is_beyond(name: str, value: float) -> bool:
        return not spans[name].min() <= value <= spans[name].max()

    nearest_km, widest_km = spans["distance_km"].min(), np.sort(apart_km)[:, 1].max()
    if is_beyond("lat", lat) or is_beyond("lon", lon) or nearest_km > 2 * widest_km > 0:
        cautions.append(
            say(
                "The site lies outside the region of the gauges; the nearest is {distance:.0f} km "
                "away. The interval may not hold. Check that the latitude comes first.",
                distance=nearest_km,
            )
        )
    for name, value, what in (
        ("area_km2", area_km2, say("The catchment's area, km²")),
        ("elevation_m", height_m, say("The catchment's mean elevation, m")),
    ):
        if is_beyond(name, value):
            cautions.append(
                say(
                    "{what}: {value:g} is outside the gauges' range of {low:g} to {high:g}. The "
                    "interval may not hold.",
                    what=what,
                    value=value,
                    low=spans[name].min(),
                    high=spans[name].max(),
                )
            )
    if spans["runoff_ls_km2"].max() > (most := constant("most_runoff_ls_km2")):
        cautions.append(
            say(
                "The gauge {name} has a runoff of {runoff:.0f} l/s from each km², and few rivers "
                "pass {most:g}. Check its flow and area, and their units.",
                name=gauges["name"][int(spans["runoff_ls_km2"].argmax())],
                runoff=spans["runoff_ls_km2"].max(),
                most=most,
            )
        )
    return cautions
