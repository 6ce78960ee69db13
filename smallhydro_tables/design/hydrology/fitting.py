"""Fitting the Kritsky-Menkel distribution to a record."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from smallhydro_tables.core.errors import InputError, OutOfRangeError
from smallhydro_tables.core.names import standard_name
from smallhydro_tables.core.numeric import (
    Array,
    Floats,
    Numbers,
    as_floats,
    checked,
    plain,
    require_choice,
)
from smallhydro_tables.core.public import documented
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.core.tables import table
from smallhydro_tables.core.text import say, warn
from smallhydro_tables.design.hydrology import estimators
from smallhydro_tables.reading.flows import read_flows
from smallhydro_tables.reading.frames import is_table
from smallhydro_tables.reading.record import FlowRecord
from smallhydro_tables.subjects.flow import grids as flow_grids
from smallhydro_tables.subjects.flow import lookups as flow


@dataclass(frozen=True)
class FlowFit:
    """`n` and `mean_m3s` count every value. The curve and the sample values leave zeros out.

    `cv` and `cs_cv` are the curve's. If `in_range` is false it has no design flows; see `notes`.
    """

    series: str
    step: str
    method: str
    n: int
    zeros: int
    mean_m3s: float
    mean_error_m3s: float
    sample_cv: float
    sample_cs: float
    sample_cs_cv: float
    lag_1: float
    cv: float
    cv_error: float
    cs_cv: float
    cs_cv_error: float
    in_range: bool
    notes: tuple[str, ...]
    flows_m3s: Array = field(repr=False, compare=False)

    @property
    def flowing_share(self) -> float:
        return 1 - self.zeros / self.n

    def require_curve(self) -> None:
        if not self.in_range:
            raise OutOfRangeError(_no_curve(self.cv, self.cs_cv))

    def flow_m3s(self, p_percent: Numbers) -> Floats:
        """The flow exceeded with this probability. With zeros, P is scaled by their share."""
        self.require_curve()
        percent = checked([flow_grids.P_PERCENT], "raise", p_percent=p_percent)["p_percent"]
        scaled = np.asarray(percent / self.flowing_share)
        # The last 0.1 % before the river runs dry lies beyond the tables, and counts as dry.
        dry = flow_grids.P_PERCENT.broken({"p_percent": scaled})
        kp = flow.ordinate(np.where(dry, 50, scaled), self.cv, self.cs_cv)
        return plain(np.where(dry, 0, kp * self.mean_m3s / self.flowing_share))

    def design_flows(self, p_percent: Sequence[float] = ()) -> pl.DataFrame:
        """`p_percent`, `year_class` and `flow_m3s`, for the eight classes and any more."""
        classes = table("year_classes").select("p_percent", year_class="name_en")
        if self.series == "all" or self.step == "peak":
            classes = classes.with_columns(year_class=pl.lit(None, pl.String))
        more = pl.DataFrame({"p_percent": [float(p) for p in p_percent]}, {"p_percent": pl.Float64})
        rows = (
            pl.concat([classes, more], how="diagonal")
            .unique("p_percent", keep="first")
            .sort("p_percent")
        )
        return rows.with_columns(flow_m3s=self.flow_m3s(rows["p_percent"]))


def as_record(flows: Any) -> FlowRecord:
    """A record from a path, a record, a frame, a dated Series or plain numbers."""
    if isinstance(flows, FlowRecord):
        return flows
    if isinstance(flows, str | os.PathLike) or is_table(flows):
        return read_flows(flows)
    values = as_floats("flows", flows)
    if values.ndim != 1:
        raise InputError("flows must be a path, a record or a flat list of flows in m3/s.")
    if (wrong := np.flatnonzero((values < 0) | np.isinf(values))).size:
        raise InputError(
            f"At position {wrong[0]}: {values[wrong[0]]:g} is no flow. Mark gaps with NaN."
        )
    gaps = np.isnan(values)
    if gaps.all():
        raise InputError("flows holds no values. Give at least one.")
    frame = pl.DataFrame({"flow_m3s": values[~gaps]}).select(
        pl.lit(None, pl.Date).alias("date"), "flow_m3s"
    )
    skipped = [say("Skipped {count} values that are blank or marked as missing.", count=gaps.sum())]
    return FlowRecord(frame, "undated", tuple(skipped if gaps.any() else ()))


@documented("hydrology")
def fit_flows(
    path_or_record_or_numbers: Any,
    *,
    series: str = "annual",
    method: str = "moments",
    cs_cv: float | None = None,
) -> FlowFit:
    """Fit the Kritsky-Menkel distribution to a record.

    Parameters
    ----------
    path_or_record_or_numbers
        A gauge file, a record, a dated Series or frame, or numbers, which count as one a year.

    References
    ----------
    SNiP 2.01.14-83, second-hand.

    Examples
    --------
    >>> round(fit_flows([8, 10, 12], cs_cv=2).sample_cv, 6)
    0.2
    """
    require_choice("series", series, ("annual", "all"))
    method = standard_name("fitting method", method)
    fixed = None if cs_cv is None else flow_grids.CS_CV.require(cs_cv)
    record = as_record(path_or_record_or_numbers)
    yearly = series == "annual" or record.step in ("year", "peak")
    notes = list(record.notes)
    values, years = _series(record, yearly, notes)
    flowing, flowing_years = values[values > 0], years[values > 0]
    _require_variety(flowing, record, yearly)

    n = len(flowing)
    mean, sample_cv, sample_cs = estimators.sample_moments(flowing)
    r = estimators.lag_1(flowing, flowing_years if yearly else np.arange(n))
    if method == "likelihood":
        cv, ratio = estimators.likelihood(flowing / mean, fixed)
    elif yearly and n <= constant("longest_corrected_years") and sample_cv >= flow_grids.CV.low:
        # The correction of Cs is a parabola made for positive skewness.
        cs = estimators.corrected("cs", sample_cs, n, r) if sample_cs > 0 else sample_cs
        cv = estimators.corrected("cv", sample_cv, n, r, cs / sample_cv if fixed is None else fixed)
        ratio = cs / cv if fixed is None else fixed
    else:
        cv, ratio = sample_cv, sample_cs / sample_cv if fixed is None else fixed

    mean_error, cv_error, ratio_error = estimators.jackknife_errors(flowing, flowing_years)
    if yearly:
        mean_error, cv_error = estimators.norm_errors(mean, sample_cv, n, r)
    if n < len(values):
        notes.append(
            f"{len(values) - n} of {len(values)} values are zero: fitted the rest and scaled P "
            "by their share."
        )
        mean_error = estimators.jackknife_errors(values, years)[0]
    in_range = math.isfinite(flow.ordinate(50, cv, ratio, out_of_range="nan"))
    notes += _cautions(
        len(set(years)) if record.step != "undated" or yearly else None,
        mean_error / values.mean(),
        fixed is None and yearly,
    )
    return FlowFit(
        series="annual" if yearly else "all",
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
        in_range=in_range,
        notes=(*notes, *([] if in_range else [_no_curve(cv, ratio)])),
        flows_m3s=values,
    )


def _series(record: FlowRecord, yearly: bool, notes: list[str]) -> tuple[Array, NDArray[Any]]:
    """The values to fit, and the year of each."""
    dated = record.step != "undated"
    if not yearly:
        years = (
            record.values["date"].dt.year().to_numpy() if dated else np.arange(record.values.height)
        )
        return record.values["flow_m3s"].to_numpy(), years
    annual = record.annual_values()
    if record.step == "peak":
        notes.append("These are the peak flows of water years, not mean flows.")
    elif not dated:
        if annual.height > constant("most_undated_years"):
            doubt = f"{annual.height:,} values without dates can hardly be one for each year."
            if record.source:
                raise InputError(
                    f"{doubt} Name the dates with --date-columns, or fit them as they are with "
                    "--series all."
                )
            warn(f"{doubt} If they are flows within the year, pass series='all'.")
        notes.append("The values have no dates, so each counts as one year's.")
    elif incomplete := record.values["date"].dt.year().n_unique() - annual.height:
        notes.append(f"Left out {incomplete} incomplete years.")
    return annual["flow_m3s"].to_numpy(), annual["year"].to_numpy()


def _require_variety(flowing: Array, record: FlowRecord, yearly: bool) -> None:
    if len(flowing) < 3:
        averaged = (
            yearly
            and record.values.height > len(flowing)
            and record.step not in ("undated", "year", "peak")
        )
        what = "complete years" if averaged else "values above zero"
        cure = (
            "Use a longer record, or --series all to fit every value."
            if averaged
            else "Use a longer record."
        )
        cause = f"A fit needs at least 3 {what}, and there are {len(flowing)}."
        raise InputError(" ".join([cause, cure, *record.notes]))
    if np.ptp(flowing) <= 1e-12 * flowing.max():
        raise InputError(
            f"Every value above zero is {flowing[0]:g}, so there is no variation to fit. "
            "Check that the right column was read."
        )


def _cautions(years: int | None, relative_error: float, free_ratio: bool) -> list[str]:
    cautions = []
    if years is not None and years < constant("short_record_years"):
        cautions.append(f"The record is short: {years} years. Extend it from a similar river.")
    if relative_error > (limit := constant("mean_error_limit")):
        cautions.append(
            f"The mean's standard error is {relative_error:.0%}; SNiP 2.01.14-83 allows "
            f"{limit:.0%}."
        )
    if free_ratio:
        cautions.append(
            "One gauge gives Cs/Cv poorly. SNiP 2.01.14-83 takes cs_cv from the region."
        )
    return cautions


def _no_curve(cv: float, cs_cv: float) -> str:
    if math.isnan(cv) or math.isnan(cs_cv):
        cause = "The likelihood equations have no solution in the tables. Try --method moments."
    else:
        given = {"cv": np.asarray(cv), "cs_cv": np.asarray(cs_cv)}
        cause = next(rule.explain(given) for rule in flow_grids.RIVER if rule.broken(given))
    return (
        f"The fit falls outside the tables. {cause} Fix a regional ratio with --cs-cv, or read "
        "design flows from the record itself."
    )
