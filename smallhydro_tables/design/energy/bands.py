"""The energy of many plants at once, with the river's flows gathered into bands."""

import dataclasses

import numpy as np

from smallhydro_tables.core.numeric import SLACK, Array
from smallhydro_tables.core.physics import HOURS_PER_YEAR
from smallhydro_tables.design.energy.plant import Plant
from smallhydro_tables.design.energy.rivers import River

# Bands of flow between each two kinks of the power curve. They give the energy to about 0.2 %.
BANDS = 6


def banded_energy_mwh(plants: Plant, river: River) -> Array:
    """`plants` has a column of design flows. Each band counts at its mean flow."""
    design_m3s = np.asarray(plants.design_m3s)
    flows_m3s, time_below, water_below = river.duration(plants.limits)
    kinks = dataclasses.replace(plants, design_m3s=1).kinks_m3s()
    loads = np.append(np.linspace(kinks[:-1], kinks[1:], BANDS, endpoint=False).T, 1)
    edges_m3s = np.c_[design_m3s * loads, plants.flood_steps_m3s()]
    below = flows_m3s.searchsorted(edges_m3s / SLACK)
    shares, water = np.diff(time_below[below]), np.diff(water_below[below])
    band_m3s = np.clip(water / np.maximum(shares, 1e-300), edges_m3s[:, :-1], edges_m3s[:, 1:])
    power_kw, _ = plants.output(np.c_[band_m3s, edges_m3s[:, -1]])
    mean_kw = (power_kw * np.c_[shares, 1 - time_below[below[:, -1]]]).sum(axis=1, keepdims=True)
    return mean_kw * HOURS_PER_YEAR / 1000
