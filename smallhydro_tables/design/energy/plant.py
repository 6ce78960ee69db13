"""A run-of-river plant: its limits, and its power at each flow."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from smallhydro_tables.core.numeric import SLACK, Array, Floats
from smallhydro_tables.core.physics import water_power_kw
from smallhydro_tables.design.energy.heads import head_curve
from smallhydro_tables.design.hydrology.regimes import Occurrence
from smallhydro_tables.subjects.turbines import efficiency
from smallhydro_tables.subjects.turbines.lookups import rated_heads


@dataclass(frozen=True)
class Restrictions:
    """Each field's default lifts it."""

    # One value, or twelve from January.
    sanitary_m3s: tuple[float, ...] = (0,)
    fish_pass_m3s: float = 0
    min_turbine_ratio: float = 0
    low_cutoff_m3s: float = 0
    flood_cutoff_m3s: float = math.inf

    def available_m3s(self, river_m3s: Array, sanitary_m3s: Floats) -> Array:
        """What is left for the turbines. A flow exactly on a cut-off runs the plant."""
        running = (river_m3s * SLACK >= self.low_cutoff_m3s) & (
            river_m3s <= self.flood_cutoff_m3s * SLACK
        )
        return np.maximum(river_m3s - sanitary_m3s - self.fish_pass_m3s, 0) * running


@dataclass(frozen=True)
class Plant:
    # A curve's name, a maker's loads and efficiencies, or None for a constant efficiency.
    curve: str | tuple[Array, Array] | None
    # The constant efficiency, times the generator's.
    efficiency: Floats
    units: int
    jets: Floats
    limits: Restrictions
    # Several plants at once have a column of these, and of jets.
    design_m3s: Floats
    # The net head at any flow.
    net_head_m: Callable[[Floats], Floats]

    @cached_property
    def rated_head_m(self) -> Floats:
        return self.net_head_m(self.design_m3s)

    @property
    def has_head(self) -> bool:
        """Whether the design flow leaves enough of it for the turbine's curve."""
        return bool(
            self.rated_head_m > rated_heads(self.curve if isinstance(self.curve, str) else "").low
        )

    def tabulated(self, most_load: float) -> "Plant":
        """With the net head interpolated, which is quicker, up to this times the design flow."""
        curve = head_curve(
            float(self.net_head_m(0.0)), self.net_head_m, most_load * float(self.design_m3s)
        )
        return replace(self, net_head_m=curve)

    def output(self, available_m3s: Array) -> tuple[Array, Array]:
        """Power and turbine flow with the best number of equal units sharing the flow."""
        unit_m3s, rated_head_m = self.design_m3s / self.units, self.rated_head_m
        best_kw = best_m3s = np.zeros(())
        for running in range(1, self.units + 1):
            flow_m3s = np.minimum(available_m3s, running * unit_m3s)
            load = flow_m3s / (running * unit_m3s)
            power_kw = water_power_kw(flow_m3s, self.efficiency * self.net_head_m(flow_m3s))
            if isinstance(self.curve, str):
                power_kw = power_kw * efficiency.part_load(
                    self.curve, load, rated_head_m, unit_m3s, self.jets
                )
            elif self.curve:
                power_kw = power_kw * np.interp(load, *self.curve)
            better = (load >= self.limits.min_turbine_ratio / SLACK**3) & (power_kw > best_kw)
            best_kw, best_m3s = (
                np.where(better, power_kw, best_kw),
                np.where(better, flow_m3s, best_m3s),
            )
        return best_kw, best_m3s

    def kinks_m3s(self) -> list[float]:
        """The turbine flows at which a unit can start, or is full."""
        loads, unit_m3s = (self.limits.min_turbine_ratio, 1), float(self.design_m3s) / self.units
        return sorted(
            {running * load * unit_m3s for running in range(1, self.units + 1) for load in loads}
        )

    def occurring(
        self, river: Occurrence, sanitary_m3s: float, flow_factor: float
    ) -> tuple[Array, Array]:
        """The flows left for the turbines and their shares of time. The last is the design flow."""
        limits, release_m3s = self.limits, sanitary_m3s + self.limits.fish_pass_m3s
        kinks = [release_m3s + kink for kink in self.kinks_m3s()]
        start = max(kinks[0], limits.low_cutoff_m3s)
        stop = max(limits.flood_cutoff_m3s, start)
        edges = [*sorted({min(max(kink, start), stop) for kink in kinks}), stop]
        flows_m3s, shares, share_at_design = river.between(np.array(edges) / flow_factor)
        left_m3s = np.append(np.maximum(flow_factor * flows_m3s - release_m3s, 0), self.design_m3s)
        return left_m3s, np.append(shares, share_at_design) * (limits.flood_cutoff_m3s >= start)
