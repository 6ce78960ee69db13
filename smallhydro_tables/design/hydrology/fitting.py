"""Fitting the Kritsky-Menkel distribution to a record."""

import dataclasses
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from smallhydro_tables.core.arguments import Argument
from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.names import standard_name
from smallhydro_tables.core.numeric import Array, require_choice
from smallhydro_tables.core.public import documented
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.core.text import joined, say, warn
from smallhydro_tables.design.hydrology import estimators
from smallhydro_tables.design.hydrology.duration import monthly_means
from smallhydro_tables.design.hydrology.fit import FlowFit, no_curve
from smallhydro_tables.design.hydrology.homogeneity import Homogeneity, homogeneity_of
from smallhydro_tables.design.hydrology.records import (
    as_record,
    evenly,
    filled,
    incomplete_years_note,
    yearly_values,
)
from smallhydro_tables.reading.record import FlowRecord
from smallhydro_tables.subjects.flow import grids as flow_grids
from smallhydro_tables.subjects.flow import lookups as flow

SERIES = ("annual", "all", "max", "min30")


@documented("hydrology")
def fit_flows(
    path_or_record_or_numbers: Any,
    *,
    series: str = "annual",
    method: str = "moments",
    cs_cv: float | None = None,
    year_start_month: int = 1,
    fill_days: int = 0,
    correction: bool = True,
) -> FlowFit:
    """Fit the Kritsky-Menkel distribution to a record, and hold the curve against it.

    Parameters
    ----------
    path_or_record_or_numbers
        A gauge file, a record, a dated Series or frame, or numbers, which count as one a year.

    References
    ----------
    SNiP 2.01.14-83 and SP 33-101-2003, both second-hand.

    Examples
    --------
    >>> round(fit_flows([8, 10, 12], cs_cv=2).sample_cv, 6)
    0.2
    """
    require_choice("series", series, SERIES)
    method = standard_name("fitting method", method)
    fixed = None if cs_cv is None else flow_grids.CS_CV.require(cs_cv)
    start_month = int(Argument("hydrology", "year_start_month").require(year_start_month))
    record = filled(
        as_record(path_or_record_or_numbers),
        int(Argument("hydrology", "fill_days").require(fill_days)),
    )
    series = "annual" if series == "all" and record.step in ("year", "peak") else series
    yearly, notes, cautions = series != "all", list(record.notes), list[str]()
    values, years = _series(record, series, start_month, notes)
    flowing, flowing_years = values[values > 0], years[values > 0]
    _require_variety(flowing, record, yearly, notes)

    n = len(flowing)
    mean, sample_cv, sample_cs = estimators.sample_moments(flowing)
    r = estimators.lag_1(flowing, flowing_years if yearly else np.arange(n))
    cv, ratio = _estimate(flowing, method, fixed, r if correction and yearly else None)
    if (
        fixed is None
        and (series == "max" or record.step == "peak")
        and ratio > flow_grids.CS_CV.high
    ):
        # A smaller ratio would understate the rare floods.
        cautions.append(
            say(
                "The floods' Cs/Cv of {own:.3g} is beyond the tables. Took their greatest, "
                "{most:g}; a regional ratio is better.",
                own=ratio,
                most=flow_grids.CS_CV.high,
            )
        )
        ratio = fixed = flow_grids.CS_CV.high
    if (
        yearly
        and fixed is None
        and not _is_covered(cv, ratio)
        and _is_noise(sample_cv, sample_cs, n)
    ):
        usual = constant("usual_cs_cv")
        is_quiet = sample_cv < constant("uncorrected_below_cv")
        steadier = _estimate(flowing, method, usual, r if correction and not is_quiet else None)
        if _is_covered(*steadier):
            (cv, ratio), fixed = steadier, usual
            notes.append(
                say(
                    "The record's Cs/Cv of {own:.3g} is outside the tables, but differs from "
                    "{usual:g} only by noise. Took {usual:g}.",
                    own=sample_cs / sample_cv,
                    usual=usual,
                )
            )
    if method == "moments" and cv != sample_cv:
        notes.append(
            say(
                "Corrected Cv for bias, from {sample:.3g} to {cv:.3g}; --no-correction leaves "
                "it. Beyond its table's last Cs/Cv or lag, the correction keeps that row's.",
                sample=sample_cv,
                cv=cv,
            )
        )

    mean_error, cv_error, ratio_error = estimators.jackknife_errors(flowing, flowing_years)
    if yearly:
        mean_error, cv_error = estimators.norm_errors(mean, sample_cv, n, r)
    if n < len(values):
        notes.append(
            say(
                "{zeros} of {count} values are zero: fitted the rest and scaled P by their share.",
                zeros=len(values) - n,
                count=len(values),
            )
        )
        mean_error = estimators.jackknife_errors(values, years)[0]
    is_extreme = series in ("max", "min30") or record.step == "peak"
    notes += _shortcomings(
        len(set(years)) if record.step != "undated" or yearly else None,
        mean_error / values.mean(),
        is_extreme,
    )
    if fixed is None and yearly:
        notes.append(
            say("One gauge gives Cs/Cv poorly. SNiP 2.01.14-83 takes cs_cv from the region.")
        )
    homogeneity = _homogeneity(record, values, years, yearly, start_month, cautions)
    fit = FlowFit(
        series=series,
        step=record.step,
        method=method,
        n=len(values),
        zeros=len(values) - n,
        mean_m3s=float(values.mean()),
        mean_error_m3s=float(mean_error),
        sample_cv=sample_cv,
        sample_cs=sample_cs,
        sample_cs_cv=sample_cs / sample_cv,
        lag_1=r,
        cv=cv,
        cv_error=cv_error,
        cs_cv=ratio,
        cs_cv_error=ratio_error if fixed is None else math.nan,
        in_range=_is_covered(cv, ratio),
        notes=(),
        flows_m3s=values,
        homogeneity=homogeneity,
        years=years,
        cs_cv_is_fixed=fixed is not None,
    )
    if fit.in_range:
        cautions += fit.disagreement(fit.beside_record()["p_percent"])
    else:
        notes.append(no_curve(cv, ratio))
    for caution in cautions:
        warn(caution)
    return dataclasses.replace(fit, notes=(*notes, *cautions), warnings=tuple(cautions))


def _estimate(
    flowing: Array, method: str, fixed: float | None, r: float | None
) -> tuple[float, float]:
    """Cv and Cs/Cv. Given the lag-1 correlation `r`, moments are corrected where they need it."""
    mean, cv, cs = estimators.sample_moments(flowing)
    n = len(flowing)
    if method == "likelihood":
        return estimators.likelihood(flowing / mean, fixed)
    is_exempt = cv < constant("uncorrected_below_cv") and cs < constant("uncorrected_below_cs")
    if (
        r is not None
        and not is_exempt
        and n <= constant("longest_corrected_years")
        and cv >= flow_grids.CV.low
    ):
        # The correction of Cs is a parabola made for positive skewness. Below zero it only shifts.
        cs = estimators.corrected("cs", max(cs, 0), n, r) + min(cs, 0)
        cv = estimators.corrected("cv", cv, n, r, cs / cv if fixed is None else fixed)
    return cv, cs / cv if fixed is None else fixed


def _is_covered(cv: float, cs_cv: float) -> bool:
    return math.isfinite(flow.ordinate(50, cv, cs_cv, out_of_range="nan"))


def _is_noise(cv: float, cs: float, n: int) -> bool:
    """Whether a gamma distribution could well have given this skewness."""
    error = math.sqrt(6 / n * (1 + 6 * cv**2 + 5 * cv**4))
    return abs(cs - constant("usual_cs_cv") * cv) <= constant("noise_errors") * error


def _series(
    record: FlowRecord, series: str, start_month: int, notes: list[str]
) -> tuple[Array, NDArray[Any]]:
    """The values to fit, and the year of each."""
    if series == "all":
        values = evenly(record)
        years = (
            np.arange(values.height)
            if record.step == "undated"
            else values["date"].dt.year().to_numpy()
        )
        return values["flow_m3s"].to_numpy(), years
    annual = yearly_values(record, series, start_month)
    if record.step == "peak":
        notes.append(say("These are the peak flows of water years, not mean flows."))
    elif record.step == "undated":
        if annual.height > constant("most_undated_years"):
            doubt = f"{annual.height:,} values without dates can hardly be one for each year."
            if record.source:
                raise InputError(
                    f"{doubt} Name the dates with --date-columns, or fit them as they are with "
                    "--series all."
                )
            warn(f"{doubt} If they are flows within the year, pass series='all'.")
        notes.append(say("The values have no dates, so each counts as one year's."))
    elif record.step == "year":
        notes += [say("Took each year's value as its maximum or its least flow.")] * (
            series != "annual"
        )
    else:
        notes += incomplete_years_note(record, start_month)
        if series == "max":
            notes.append(
                say(
                    "These are the largest daily means. A flood's peak is higher, and on a small "
                    "river much higher."
                )
            )
        if series == "min30" and _splits_the_low_season(record, start_month):
            notes.append(
                say(
                    "The low-flow season spans the turn of the year, so one drought may count "
                    "twice. Start the year in the high-water season with --year-start-month."
                )
            )
    return annual["flow_m3s"].to_numpy(), annual["year"].to_numpy() + (record.step == "undated")


def _splits_the_low_season(record: FlowRecord, start_month: int) -> bool:
    driest = np.argsort(monthly_means(record, record.values["flow_m3s"].to_numpy()))[:4]
    return {start_month - 1, (start_month - 2) % 12} <= set(driest)


def _homogeneity(
    record: FlowRecord,
    values: Array,
    years: NDArray[Any],
    yearly: bool,
    start_month: int,
    cautions: list[str],
) -> Homogeneity | None:
    steps = np.diff(values)
    # A list that has been ranked has no order in time.
    if record.step == "undated" and (not yearly or (steps >= 0).all() or (steps <= 0).all()):
        return None
    if not yearly:
        years, values = (each.to_numpy() for each in yearly_values(record, "annual", start_month))
    if not constant("least_tested_years") <= len(values) <= 4 * constant(
        "most_undated_years"
    ) or not np.ptp(values):
        return None
    found, failures = homogeneity_of(values, years)
    cautions += failures
    return found


def _require_variety(flowing: Array, record: FlowRecord, yearly: bool, notes: list[str]) -> None:
    if len(flowing) < 3:
        if yearly and record.step not in ("undated", "year", "peak"):
            cause = say(
                "A fit needs at least 3 complete years, and there are {count}. Use a longer "
                "record, or --series all to fit every value.",
                count=len(flowing),
            )
        else:
            cause = say(
                "A fit needs at least 3 values above zero, and there are {count}. Use a longer "
                "record.",
                count=len(flowing),
            )
        raise InputError(joined([cause, *notes], " "))
    if np.ptp(flowing) <= 1e-12 * flowing.max():
        raise InputError(
            say(
                "Every value above zero is {flow:g}, so there is no variation to fit. Check that "
                "the right column was read.",
                flow=flowing[0],
            )
        )


def _shortcomings(years: int | None, relative_error: float, is_extreme: bool) -> list[str]:
    notes: list[str] = []
    if years is not None and years < constant("short_record_years"):
        notes.append(
            say("The record is short: {years} years. Extend it from a similar river.", years=years)
        )
    if relative_error > (
        limit := constant("peak_error_limit" if is_extreme else "mean_error_limit")
    ):
        notes.append(
            say(
                "The mean's standard error is {error:.0f} %; SP 33-101-2003 allows {limit:.0f} %.",
                error=100 * relative_error,
                limit=100 * limit,
            )
        )
    return notes
