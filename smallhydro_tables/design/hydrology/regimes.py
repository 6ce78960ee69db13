"""How often each flow occurs: counted in a record, or integrated from a distribution."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from smallhydro_tables.core.arguments import Argument
from smallhydro_tables.core.numeric import SLACK, Array
from smallhydro_tables.subjects.flow import grids as flow_grids
from smallhydro_tables.subjects.flow import lookups as flow

# Slices of each smooth stretch of the power curve. The error falls with their square.
SLICES = 600


class Occurrence(Protocol):
    @property
    def mean_m3s(self) -> float: ...

    def between(self, edges: Array) -> tuple[Array, Array, float]:
        """Flows from edges[0] to edges[-2] with their shares of time, and the share from there to
        edges[-1]. Inner edges are where the caller's function of flow has a kink or a step."""


@dataclass(frozen=True)
class FlowRegime:
    """The distribution of flows *within* the year. `dry_share` of the time there is none."""

    mean_m3s: float
    cv: float
    cs_cv: float
    dry_share: float = 0.0

    def __post_init__(self) -> None:
        for allowed in (
            Argument("energy", "mean_m3s"),
            flow_grids.CV,
            flow_grids.CS_CV,
            Argument("energy", "dry_share"),
        ):
            object.__setattr__(self, allowed.name, allowed.require(getattr(self, allowed.name)))
        flow.parameters(self.cv, self.cs_cv)

    def between(self, edges: Array) -> tuple[Array, Array, float]:
        flowing = 1 - self.dry_share
        scale_m3s = self.mean_m3s / flowing
        # Slices crowd towards low flows, where most of the time is spent and the density may soar.
        steps = np.linspace(0, 1, SLICES + 1)[:-1] ** 2
        stretches = edges[:-2, None] + np.diff(edges[:-1])[:, None] * steps
        cuts = np.r_[stretches.ravel(), edges[-2:]]
        shares = -np.diff(flow.exceedance(cuts / scale_m3s, self.cv, self.cs_cv)) * flowing / 100
        return (cuts[:-2] + cuts[1:-1]) / 2, shares[:-1], float(shares[-1])


def widened(regime: FlowRegime, spread_cv: float) -> FlowRegime:
    """The regime of the days, if that of the periods' means is multiplied by a lognormal."""
    if not spread_cv:
        return regime
    cv, square = regime.cv, 1 + spread_cv**2
    variance = (1 + cv**2) * square - 1
    third = (1 + 3 * cv**2 + regime.cs_cv * cv**4) * square**3 - 3 * variance - 1
    return replace(regime, cv=variance**0.5, cs_cv=third / variance**2)


class Counted:
    """A record's distinct flows, sorted once so that many plants can be stepped through it."""

    def __init__(self, flows_m3s: Array, days: Array) -> None:
        self._flows, position = np.unique(flows_m3s, return_inverse=True)
        self._shares = np.bincount(position, days) / days.sum()
        self._below = np.r_[0, np.cumsum(self._shares)]
        self.mean_m3s = float(self._flows @ self._shares)

    def between(self, edges: Array) -> tuple[Array, Array, float]:
        # A flow exactly on a limit runs the plant, whatever the rounding.
        limits = edges[0] / SLACK, edges[-2] * SLACK, edges[-1] * SLACK
        first, full, last = self._flows.searchsorted(limits)
        return (
            self._flows[first:full],
            self._shares[first:full],
            self._below[last] - self._below[full],
        )
