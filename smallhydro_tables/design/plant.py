"""A run-of-river plant: its limits, and its power at each flow."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from smallhydro_tables.core.numeric import SLACK, Array, Floats
from smallhydro_tables.core.physics import water_power_kw
from smallhydro_tables.design.hydrology.regimes import Occurrence
from smallhydro_tables.subjects.turbines import efficiency


class Operation(NamedTuple):
    """Means over the year."""

    power_kw: float
    running_share: float
    flow_m3s: float


@dataclass(frozen=True)
class Plant:
    head_m: float
    # A curve's name, or None for a constant efficiency.
    turbine: str | None
    # The constant efficiency, times the generator's.
    efficiency: float
    units: int
    jets: float
    sanitary_m3s: float
    fish_pass_m3s: float
    min_turbine_ratio: float
    low_cutoff_m3s: float
    flood_cutoff_m3s: float
    # Flows and their loss over flow squared, which changes slowly. None without a penstock.
    resistance: tuple[Floats, Floats] | None

    def net_head_m(self, flow_m3s: Floats) -> Floats:
        if self.resistance is None:
            return self.head_m
        return self.head_m - np.interp(flow_m3s, *self.resistance) * flow_m3s**2

    def output(self, available_m3s: Array, design_m3s: float) -> tuple[Array, Array]:
        """Power and turbine flow with the best number of equal units sharing the flow."""
        unit_m3s, rated_head_m = design_m3s / self.units, self.net_head_m(design_m3s)
        for running in range(1, self.units + 1):
            flow_m3s = np.minimum(available_m3s, running * unit_m3s)
            load = flow_m3s / (running * unit_m3s)
            power_kw = np.asarray(
                water_power_kw(flow_m3s, self.efficiency * self.net_head_m(flow_m3s))
            )
            if self.turbine:
                power_kw *= efficiency.part_load(
                    self.turbine, load, rated_head_m, unit_m3s, self.jets
                )
            # The caller's flows already suffice for one unit.
            if running == 1:
                best_kw, best_m3s = power_kw, flow_m3s
            else:
                better = (load * SLACK**3 >= self.min_turbine_ratio) & (power_kw > best_kw)
                best_kw, best_m3s = (
                    np.where(better, power_kw, best_kw),
                    np.where(better, flow_m3s, best_m3s),
                )
        return best_kw, best_m3s

    def operate(self, river: Occurrence, design_m3s: float) -> tuple[Operation, float]:
        """The year's means, and the power at the design flow."""
        release_m3s, unit_m3s = self.sanitary_m3s + self.fish_pass_m3s, design_m3s / self.units
        start = max(release_m3s + self.min_turbine_ratio * unit_m3s, self.low_cutoff_m3s)
        stop = max(self.flood_cutoff_m3s, start)
        kinks = (
            release_m3s + running * load * unit_m3s
            for running in range(1, self.units + 1)
            for load in (self.min_turbine_ratio, 1)
        )
        edges = [*sorted({start, *(min(max(kink, start), stop) for kink in kinks)}), stop]
        flows_m3s, shares, share_at_design = river.between(np.array(edges))
        available_m3s = np.append(np.maximum(flows_m3s - release_m3s, 0), design_m3s)
        shares = np.append(shares, share_at_design) * (self.flood_cutoff_m3s >= start)
        power_kw, used_m3s = self.output(available_m3s, design_m3s)
        running = shares * (power_kw > 0)
        return Operation(power_kw @ shares, running.sum(), used_m3s @ running), power_kw[-1]
