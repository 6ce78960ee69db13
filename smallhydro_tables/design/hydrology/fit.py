"""A fitted curve: its design flows, its confidence band, and how it stands to its record."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy import special

from smallhydro_tables.core.errors import InputError, OutOfRangeError
from smallhydro_tables.core.numeric import Array, Floats, Numbers, as_floats, checked, plain
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.core.tables import table
from smallhydro_tables.core.text import joined, say, warn
from smallhydro_tables.design.hydrology.duration import within_record
from smallhydro_tables.design.hydrology.estimators import sample_moments
from smallhydro_tables.design.hydrology.homogeneity import Homogeneity
from smallhydro_tables.subjects.flow import grids as flow_grids
from smallhydro_tables.subjects.flow import lookups as flow

SIMULATED_RECORDS = 1000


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
    # None for a record that is too short to test.
    homogeneity: Homogeneity | None = None
    # The notes that were also raised as warnings.
    warnings: tuple[str, ...] = ()
    # The year of each of `flows_m3s`.
    years: NDArray[Any] | None = field(default=None, repr=False, compare=False)
    cs_cv_is_fixed: bool = False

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
        # With zeros in the record, P is scaled by their share.
        self.require_curve()
        percent = checked([flow_grids.P_PERCENT], "raise", p_percent=p_percent)["p_percent"]
        scaled = np.asarray(percent / self.flowing_share)
        # The last 0.1 % before the river runs dry lies beyond the tables, and counts as dry.
        dry = flow_grids.P_PERCENT.broken({"p_percent": scaled})
        kp = flow.ordinate(np.where(dry, 50, scaled), self.cv, self.cs_cv)
        return plain(np.where(dry, 0, kp * self.mean_m3s / self.flowing_share))

    def design_flows(self, p_percent: Sequence[float] = ()) -> pl.DataFrame:
        """`p_percent`, `year_class`, the curve's `flow_m3s` and the record's own `record_m3s`."""
        rows = self.beside_record(p_percent)
        return rows.insert_column(
            2, pl.Series("flow_m3s", np.asarray(self.flow_m3s(rows["p_percent"])))
        )

    def beside_record(self, p_percent: Sequence[float] = ()) -> pl.DataFrame:
        usual = table("year_classes").select("p_percent", year_class="name_en")
        if self.series in ("max", "min30"):
            usual = table("design_probabilities").filter(series=self.series)
        if self.series != "annual" or self.step == "peak":
            usual = usual.select("p_percent", year_class=pl.lit(None, pl.String))
        more = pl.DataFrame({"p_percent": [float(p) for p in p_percent]}, {"p_percent": pl.Float64})
        rows = (
            pl.concat([usual, more], how="diagonal")
            .unique("p_percent", keep="first")
            .sort("p_percent")
        )
        own_m3s = within_record(rows["p_percent"].to_numpy(), self.flows_m3s)
        return rows.with_columns(record_m3s=pl.Series(own_m3s).fill_nan(None))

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
        """The lower and upper 90 % limits of a yearly curve, from records simulated on it."""
        if self.series == "all":
            raise InputError("Days are not independent, so only a yearly series has a band.")
        centre_m3s = np.ravel(self.on_curve(p_percent))
        n = min(self.n - self.zeros, 2000)
        drawn = np.random.default_rng(0).uniform(
            flow_grids.P_PERCENT.low, flow_grids.P_PERCENT.high, (SIMULATED_RECORDS, n)
        )
        mean, cv, cs = np.transpose(
            [sample_moments(each) for each in np.asarray(flow.ordinate(drawn, self.cv, self.cs_cv))]
        )
        # Neighbouring years that resemble each other make the mean less certain.
        r = min(max(self.lag_1, 0), 0.9)
        mean = mean ** math.sqrt((1 + r) / (1 - r))
        cv = cv.clip(flow_grids.CV.low, flow_grids.CV.high)
        ratio = np.clip(
            self.cs_cv if self.cs_cv_is_fixed else cs / cv,
            flow_grids.lowest_ratio(cv),
            flow_grids.CS_CV.high,
        )
        scaled = (np.ravel(as_floats("p_percent", p_percent)) / self.flowing_share).clip(
            max=flow_grids.P_PERCENT.high
        )
        estimates = mean * flow.ordinate(scaled[:, None], cv, ratio)
        tail = (100 - constant("confidence_percent")) / 2
        low, high = np.percentile(estimates, [tail, 100 - tail], axis=1) / flow.ordinate(
            scaled, self.cv, self.cs_cv
        )
        # Estimates that fall short of the curve mean that the truth lies above it.
        return centre_m3s / high, centre_m3s / low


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
