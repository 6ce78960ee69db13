"""Part-load efficiency of one turbine, by the CANMET formulas. `load` is flow over design flow."""

import numpy as np

from smallhydro_tables.numeric import Floats, choose

# The formulas' coefficient of manufacture, at its usual value.
RM = 4.5
# At or below this head the Francis part-load exponent is not positive.
FRANCIS_LOWEST_HEAD_M = (600 * 0.0195 / 3.94) ** 2
# An assumption: the Pelton formula's peak grows without bound as the machine shrinks.
PELTON_HIGHEST_PEAK = 0.92


def _reaction_peak(base: float, size_gain: float, speed_loss: Floats, design_m3s: Floats) -> Floats:
    throat_m = 0.46 * design_m3s**0.473
    throat_m = choose(throat_m >= 1.8, 0.41 * design_m3s**0.473, throat_m)
    by_size = (size_gain + speed_loss) * (1 - 0.789 * throat_m**-0.2)
    return np.maximum(base - speed_loss + by_size - 0.0305 + 0.005 * RM, 0)


def _axial_peak(head_m: Floats, design_m3s: Floats) -> Floats:
    specific_speed = 800 / np.sqrt(head_m)
    return _reaction_peak(0.905, 0.095, ((specific_speed - 170) / 700) ** 2, design_m3s)


def francis(load: Floats, head_m: Floats, design_m3s: Floats, jets: Floats) -> Floats:
    specific_speed = 600 / np.sqrt(head_m)
    peak = _reaction_peak(0.919, 0.081, ((specific_speed - 56) / 256) ** 2, design_m3s)
    best_load = 0.65 * specific_speed**0.05
    below = 1.25 * abs(1 - load / best_load) ** (3.94 - 0.0195 * specific_speed)
    above = 0.0072 * specific_speed**0.4 * ((load - best_load) / (1 - best_load)) ** 2
    return peak * (1 - choose(load < best_load, below, above))


def kaplan(load: Floats, head_m: Floats, design_m3s: Floats, jets: Floats) -> Floats:
    square = (1 - load / 0.75) ** 2
    return _axial_peak(head_m, design_m3s) * (1 - 3.5 * square * square * square)


def propeller(load: Floats, head_m: Floats, design_m3s: Floats, jets: Floats) -> Floats:
    return _axial_peak(head_m, design_m3s) * (1 - 1.25 * abs(1 - load) ** 1.13)


def pelton(load: Floats, head_m: Floats, design_m3s: Floats, jets: Floats) -> Floats:
    size = 49.4 / 31 * jets**0.52 / np.sqrt(design_m3s)
    peak = np.minimum(0.864 * size**0.04, PELTON_HIGHEST_PEAK)
    off_best = abs(1 - load / (0.662 + 0.001 * jets))
    return peak * (1 - (1.31 + 0.025 * jets) * off_best ** (5.6 + 0.4 * jets))


def turgo(load: Floats, head_m: Floats, design_m3s: Floats, jets: Floats) -> Floats:
    return pelton(load, head_m, design_m3s, jets) - 0.03


def crossflow(load: Floats, head_m: Floats, design_m3s: Floats, jets: Floats) -> Floats:
    shortfall = 1 - load
    return 0.79 - 0.15 * shortfall - 1.37 * shortfall**14


CURVES = {curve.__name__: curve for curve in (francis, kaplan, propeller, pelton, turgo, crossflow)}


def part_load(
    turbine: str, load: Floats, head_m: Floats, design_m3s: Floats, jets: Floats
) -> Floats:
    return np.maximum(CURVES[turbine](load, head_m, design_m3s, jets), 0)
