"""The record's own curve of exceedance, and the environmental flows that follow from a record."""

from __future__ import annotations

from typing import Any

import numpy as np

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.names import standard_name
from smallhydro_tables.core.numeric import (
    SLACK,
    Array,
    Floats,
    Numbers,
    OutOfRange,
    Range,
    evaluate,
)
from smallhydro_tables.core.public import documented
from smallhydro_tables.core.release.store import arrays, constant, rows_where
from smallhydro_tables.core.text import say
from smallhydro_tables.design.hydrology import seasons
from smallhydro_tables.design.hydrology.records import as_record
from smallhydro_tables.design.hydrology.regimes import FlowRegime
from smallhydro_tables.reading.record import FlowRecord


def plotting_positions(flows_m3s: Array, days: Array | None = None) -> tuple[Array, Array]:
    """Per cent and flows, largest first. With equal days the per cent is 100 m / (n + 1)."""
    order = np.argsort(-flows_m3s, kind="stable")
    weights = np.ones(len(order)) if days is None else days[order] / days.mean()
    return 100 * (weights.cumsum() + (1 - weights) / 2) / (len(order) + 1), flows_m3s[order]


def within_record(p_percent: Floats, flows_m3s: Array, days: Array | None = None) -> Array:
    """The flow of each exceedance, or NaN where the record does not reach it."""
    percents, flows = plotting_positions(flows_m3s, days)
    reached = (p_percent * SLACK >= percents[0]) & (p_percent <= percents[-1] * SLACK)
    return np.where(reached, np.interp(p_percent, percents, flows), np.nan)


@documented("hydrology")
def flow_duration(flows: Any, p_percent: Numbers, *, out_of_range: OutOfRange = "raise") -> Floats:
    """The record's own flow, in m3/s, that is exceeded `p_percent` of the time.

    Values count for their days, and stand at P = 100 m / (n + 1). Where some months are measured
    in fewer years than others, each month counts for its share of the year. Nothing is
    extrapolated.

    Returns
    -------
    The flow in m3/s: a float, or an array of the arguments' shape.

    Examples
    --------
    >>> flow_duration([9, 7, 5, 3], 50)
    6.0
    """
    record = as_record(flows)
    seasons.warn_of_pooling(record)
    percents, flows_m3s = plotting_positions(
        record.values["flow_m3s"].to_numpy(), seasons.weighted_days(record)
    )
    reached = Range(
        "p_percent",
        percents[0],
        percents[-1],
        advice="The record reaches no further; fit a curve for rarer flows.",
    )
    return evaluate(
        lambda p_percent: np.interp(p_percent, percents, flows_m3s),
        [reached],
        out_of_range,
        p_percent=p_percent,
    )


@documented("environment", "hydrology")
def environmental_flow(flows: Any, rule: str) -> Array:
    """The flow to leave in the river, in m3/s, for each month from January.

    Parameters
    ----------
    flows
        A gauge file, a record, or a dated Series or frame; for a share of the mean, a `FlowRegime`
        too.

    Returns
    -------
    An array of twelve flows in m3/s.

    References
    ----------
    The table `environmental_rules`, whose sources are second-hand. None of the rules was confirmed
    for Ukraine, the Caucasus or Central Asia: ask the authority that gives the permit.

    Examples
    --------
    >>> environmental_flow([8, 12], "tennant_good")[[0, 6]].tolist()
    [2.0, 4.0]
    """
    months = rows_where("environmental_rules", rule=standard_name("rule", rule))
    river = flows if isinstance(flows, FlowRegime) else as_record(flows)
    basis_m3s = _basis_m3s(river, months[0]["basis"])
    if isinstance(river, FlowRecord):
        seasons.warn_of_pooling(river)
    return np.array([month["share"] for month in months]) * basis_m3s


def _basis_m3s(river: FlowRecord | FlowRegime, basis: str) -> float:
    step = "" if isinstance(river, FlowRegime) else river.step
    if basis == "mean" and step != "peak":
        return river.mean_m3s if isinstance(river, FlowRegime) else seasons.mean_m3s(river)
    if isinstance(river, FlowRecord) and river.has_seasons:
        means = seasons.monthly_means(river, river.values["flow_m3s"].to_numpy())
        if basis == "least_month" and np.isfinite(means).all():
            return float(means.min())
        if basis == "swiss_curve" and step == "day" and np.isfinite(means).all():
            curve, q347_m3s = (
                arrays("swiss_residual_flow"),
                flow_duration(river, 100 * constant("swiss_days") / 365),
            )
            return float(np.interp(q347_m3s, curve["q347_m3s"], curve["residual_m3s"]))
    needed = {"mean": say("mean flows"), "least_month": say("dated flows of every month")}.get(
        basis, say("daily flows of every month")
    )
    raise InputError(
        say(
            "This rule needs a record of {needed}. Give one, or choose another rule.", needed=needed
        )
    )
