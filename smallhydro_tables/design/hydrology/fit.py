"""A fitted curve: its design flows, its confidence band, and how it stands to its record."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy import special

from smallhydro_tables.core.errors import InputError, OutOfRangeError
from smallhydro_tables.core.numeric import Array, Floats, Numbers, as_floats, checked, plain
from smallhydro_tables.core.release.store import constant, rows
from smallhydro_tables.core.text import joined, say, warn
from smallhydro_tables.design.hydrology.duration import within_record
from smallhydro_tables.design.hydrology.floods import FloodBasis
from smallhydro_tables.design.hydrology.homogeneity import Homogeneity
from smallhydro_tables.design.hydrology.simulation import confidence_limits
from smallhydro_tables.subjects.flow import grids as flow_grids
from smallhydro_tables.subjects.flow import lookups as flow


@dataclass(frozen=True)
class FlowFit:
    """`n` and `mean_m3s` count every value. The curve and the sample values leave zeros out.

    `cv` and `cs_cv` are the curve's. If `in_range` is false there is no curve; see `notes`.
    A fit of floods has `flood`, the basis of its design floods.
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
    # None for a record that is too short to test.
    homogeneity: Homogeneity | None = None
    # The notes that were also raised as warnings.
    warnings: tuple[str, ...] = ()
    # The year of each of `flows_m3s`.
    years: NDArray[Any] | None = field(default=None, repr=False, compare=False)
    cs_cv_is_fixed: bool = False
    # Fixed by the user, and not for want of a usable value of the record's own.
    cs_cv_is_regional: bool = False
    flood: FloodBasis | None = None
    # For series "all": the Cv of the days within each period of a coarse record.
    spread_cv: float = 0.0
    # The months, from 1, that the record does not cover.
    missing_months: tuple[int, ...] = ()
    # That of the record.
    statistic: str = "mean"

    @property
    def flowing_share(self) -> float:
        return 1 - self.zeros / self.n

    def require_curve(self) -> None:
        if not self.in_range:
            raise OutOfRangeError(no_curve(self.cv, self.cs_cv))

    def flow_m3s(self, p_percent: Numbers) -> Floats:
        """The curve's flow of this exceedance. It warns where the record disagrees."""
        flows_m3s = self.on_curve(p_percent)
        for caution in self.disagreement(p_percent):
            warn(caution)
        return flows_m3s

    def on_curve(self, p_percent: Numbers) -> Floats:
        self.require_curve()
        return self._flows(p_percent, lambda p: flow.ordinate(p, self.cv, self.cs_cv))

    def design_m3s(self, p_percent: Numbers) -> Floats:
        """The flood to design for. It is never below the curve's, and NaN beyond 0.01 %."""
        if self.flood is None:
            raise InputError("Only floods have a design flood. Fit with series='max'.")
        floods_m3s = self._flows(p_percent, self.flood.kp)
        return plain(np.maximum(floods_m3s, self.on_curve(p_percent) if self.in_range else 0))

    def _flows(self, p_percent: Numbers, kp_at: Callable[[Array], Floats]) -> Floats:
        percent = checked([flow_grids.P_PERCENT], "raise", p_percent=p_percent)["p_percent"]
        # With zeros in the record, P is scaled by their share.
        scaled = np.asarray(percent / self.flowing_share)
        # The last 0.1 % before the river runs dry lies beyond the tables, and counts as dry.
        dry = flow_grids.P_PERCENT.broken({"p_percent": scaled})
        kp = kp_at(np.where(dry, 50, scaled))
        return plain(np.where(dry, 0, kp * self.mean_m3s / self.flowing_share))

    def design_flows(self, p_percent: Sequence[float] = ()) -> pl.DataFrame:
        """`p_percent`, `year_class`, the curve's `flow_m3s` and the record's own `record_m3s`.

        Floods also have `design_m3s`, the flood to design for.
        """
        rows = self.beside_record(p_percent)
        percents = rows["p_percent"].to_numpy()
        has_curve = self.in_range or not self.flood
        curve_m3s = self.flow_m3s(percents) if has_curve else np.nan * percents
        rows = rows.insert_column(2, pl.Series("flow_m3s", np.asarray(curve_m3s)))
        if self.flood:
            rows = rows.with_columns(design_m3s=pl.Series(np.asarray(self.design_m3s(percents))))
        return rows.fill_nan(None)

    def below_record(self) -> list[str]:
        """A caution, if a rare flood lies below one that the river has already had."""
        if not self.flood:
            return []
        rare, largest_m3s = constant("rare_flood_percent"), float(self.flows_m3s.max())
        if (design_m3s := self.design_m3s(rare)) < largest_m3s:
            return [
                say(
                    "The design flood of {p:g} %, {flow:.4g} m3/s, is below the largest on "
                    "record, {largest:.4g}. Check that value, and decide whether the works must "
                    "pass it.",
                    p=rare,
                    flow=design_m3s,
                    largest=largest_m3s,
                )
            ]
        if self.in_range and (curve_m3s := self.on_curve(rare)) < largest_m3s:
            return [
                say(
                    "The curve's flood of {p:g} %, {flow:.4g} m3/s, is below the largest on "
                    "record, {largest:.4g}. Use the design flood.",
                    p=rare,
                    flow=curve_m3s,
                    largest=largest_m3s,
                )
            ]
        return []

    def beside_record(self, p_percent: Sequence[float] = ()) -> pl.DataFrame:
        usual = pl.DataFrame(rows("year_classes")).select("p_percent", year_class="name_en")
        if self.flood or self.series in ("max", "min30"):
            usual = pl.DataFrame(rows("design_probabilities")).filter(
                series="min30" if self.series == "min30" else "max"
            )
        if self.series != "annual" or self.step == "peak":
            usual = usual.select("p_percent", year_class=pl.lit(None, pl.String))
        more = pl.DataFrame({"p_percent": [float(p) for p in p_percent]}, {"p_percent": pl.Float64})
        listed = (
            pl.concat([usual, more], how="diagonal")
            .unique("p_percent", keep="first")
            .sort("p_percent")
        )
        own_m3s = within_record(listed["p_percent"].to_numpy(), self.flows_m3s)
        return listed.with_columns(record_m3s=pl.Series(own_m3s).fill_nan(None))

    def disagreement(self, p_percent: Numbers) -> list[str]:
        """A caution, if the curve parts from the record by more than sampling explains."""
        percents = np.unique(as_floats("p_percent", p_percent))
        percents = percents[np.isfinite(within_record(percents, self.flows_m3s))]
        percents = percents[:: len(percents) // 200 + 1]
        curve_m3s, own_m3s = (
            np.asarray(self.on_curve(percents)),
            within_record(percents, self.flows_m3s),
        )
        is_material = np.abs(curve_m3s - own_m3s) > constant("material_difference") * own_m3s
        parted = [
            i
            for i in np.flatnonzero(is_material)
            if self._is_beyond_sampling(percents[i] / 100, curve_m3s[i])
        ]
        if not parted:
            return []
        worst = max(
            parted, key=lambda i: abs(math.log((curve_m3s[i] + 1e-12) / (own_m3s[i] + 1e-12)))
        )
        return [
            say(
                "The curve parts from the record at P = {listed} %: at {p:g} % it gives "
                "{curve:.3g} m3/s, and the record {own:.3g}. Use the record's flows there, and "
                "do not trust the curve beyond them.",
                listed=joined([say("{p:g}", p=percents[i]) for i in parted[:12]], "; "),
                p=percents[worst],
                curve=curve_m3s[worst],
                own=own_m3s[worst],
            )
        ]

    def _is_beyond_sampling(self, share: float, flow_m3s: float) -> bool:
        """Whether the record exceeds this flow far more or less often than `share` of the time."""
        above = self.flows_m3s > flow_m3s
        chance = min(
            special.bdtr(above.sum(), self.n, share), special.bdtrc(above.sum() - 1, self.n, share)
        )
        if chance > special.ndtr(-constant("noise_errors")) * (1 if self.series == "all" else 10):
            return False
        # The days of one year are not independent, so the years are the sample.
        _, year = np.unique(
            np.arange(self.n) if self.years is None else self.years, return_inverse=True
        )
        if self.series != "all" or year.max() < 2:
            return True
        surplus = np.bincount(year, above - above.mean())
        error = math.sqrt(len(surplus) * surplus.var(ddof=1)) / self.n
        return bool(abs(above.mean() - share) > constant("noise_errors") * error)

    def confidence_band(self, p_percent: Numbers) -> tuple[Array, Array]:
        """The lower and upper 90 % limits of a yearly curve, from simulated rivers like this."""
        if self.series == "all":
            raise InputError("Days are not independent, so only a yearly series has a band.")
        centre_m3s = np.ravel(self.on_curve(p_percent))
        scaled = np.ravel(as_floats("p_percent", p_percent)) / self.flowing_share
        low, high = confidence_limits(
            self.flows_m3s[self.flows_m3s > 0],
            scaled.clip(max=flow_grids.P_PERCENT.high),
            self.cs_cv if self.cs_cv_is_regional else None,
        ) * (centre_m3s > 0)
        return np.minimum(low, centre_m3s), np.maximum(high, centre_m3s)


def no_curve(cv: float, cs_cv: float) -> str:
    if math.isnan(cv) or math.isnan(cs_cv):
        cause = say("The likelihood equations have no solution there. Try --method moments.")
    elif flow_grids.CV.broken({"cv": np.asarray(cv)}):
        cause = say(
            "They cover Cv from {low:g} to {high:g}, not {cv:.3g}.",
            cv=cv,
            low=flow_grids.CV.low,
            high=flow_grids.CV.high,
        )
    else:
        low = math.ceil(100 * float(flow_grids.lowest_ratio(cv))) / 100
        cause = say(
            "At Cv = {cv:.3g} they cover Cs/Cv from {low:g} to {high:g}, not {ratio:.3g}. Fix a "
            "regional ratio with --cs-cv.",
            cv=cv,
            ratio=cs_cv,
            low=low,
            high=flow_grids.CS_CV.high,
        )
    return say(
        "The fit falls outside the tables. {cause} The record itself still gives design flows.",
        cause=cause,
    )
