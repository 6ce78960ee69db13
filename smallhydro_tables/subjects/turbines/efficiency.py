"""Part-load efficiency of one turbine, by the CANMET formulas. `load` is flow over design flow.

`c` gives the coefficients: the rows of `constants` whose names start with canmet_.
"""

import numpy as np

from smallhydro_tables.core.numeric import Floats, choose, power
from smallhydro_tables.core.release.store import constant, per_release


@per_release
def c(name: str) -> float:
    return constant(f"canmet_{name}")


def francis_lowest_head_m() -> float:
    """At or below this head the part-load exponent is not positive."""
    return (c("francis_speed") * c("francis_part_exponent_slope") / c("francis_part_exponent")) ** 2


def _reaction_peak(kind: str, specific_speed: Floats, design_m3s: Floats) -> Floats:
    size = design_m3s ** c("throat_exponent")
    is_large = c("throat_factor") * size >= c("large_throat_m")
    throat_m = choose(is_large, c("large_throat_factor"), c("throat_factor")) * size
    speed_loss = ((specific_speed - c(f"{kind}_best_speed")) / c(f"{kind}_speed_span")) ** 2
    regained = 1 - c("size_factor") * throat_m ** c("size_exponent")
    by_size = (c(f"{kind}_size_gain") + speed_loss) * regained
    by_maker = c("manufacture_gain") * c("manufacture") - c("reaction_offset")
    return np.maximum(c(f"{kind}_base") - speed_loss + by_size + by_maker, 0)


def francis(load: Floats, head_m: Floats, design_m3s: Floats, jets: Floats) -> Floats:
    speed = c("francis_speed") / np.sqrt(head_m)
    best_load = c("francis_best_load") * speed ** c("francis_best_load_exponent")
    exponent = c("francis_part_exponent") - c("francis_part_exponent_slope") * speed
    below = c("francis_part_loss") * np.abs(1 - load / best_load) ** exponent
    at_full = c("francis_full_loss") * speed ** c("francis_full_exponent")
    above = at_full * ((load - best_load) / (1 - best_load)) ** 2
    return _reaction_peak("francis", speed, design_m3s) * (
        1 - choose(load < best_load, below, above)
    )


def kaplan(load: Floats, head_m: Floats, design_m3s: Floats, jets: Floats) -> Floats:
    peak = _reaction_peak("axial", c("axial_speed") / np.sqrt(head_m), design_m3s)
    off_best = np.abs(1 - load / c("kaplan_best_load"))
    return peak * (1 - c("kaplan_loss") * power(off_best, c("kaplan_exponent")))


def propeller(load: Floats, head_m: Floats, design_m3s: Floats, jets: Floats) -> Floats:
    peak = _reaction_peak("axial", c("axial_speed") / np.sqrt(head_m), design_m3s)
    return peak * (1 - c("propeller_loss") * np.abs(1 - load) ** c("propeller_exponent"))


def pelton(load: Floats, head_m: Floats, design_m3s: Floats, jets: Floats) -> Floats:
    size = (
        c("pelton_runner")
        / c("pelton_speed")
        * jets ** c("pelton_jets_exponent")
        / np.sqrt(design_m3s)
    )
    peak = c("pelton_base") * size ** c("pelton_size_exponent")
    off_best = np.abs(1 - load / (c("pelton_best_load") + c("pelton_best_load_per_jet") * jets))
    factor = c("pelton_loss") + c("pelton_loss_per_jet") * jets
    exponent = c("pelton_exponent") + c("pelton_exponent_per_jet") * jets
    return np.minimum(peak, constant("pelton_highest_peak")) * (1 - factor * off_best**exponent)


def turgo(load: Floats, head_m: Floats, design_m3s: Floats, jets: Floats) -> Floats:
    return pelton(load, head_m, design_m3s, jets) - c("turgo_loss")


def crossflow(load: Floats, head_m: Floats, design_m3s: Floats, jets: Floats) -> Floats:
    shortfall = 1 - load
    at_small_loads = c("crossflow_loss") * shortfall ** c("crossflow_exponent")
    return c("crossflow_peak") - c("crossflow_slope") * shortfall - at_small_loads


CURVES = {curve.__name__: curve for curve in (francis, kaplan, propeller, pelton, turgo, crossflow)}

# Their formulas do not fall with size, as those of reaction turbines do.
UNSIZED = ("pelton", "turgo", "crossflow")


def small_machine_factor(design_m3s: Floats) -> Floats:
    decades = np.maximum(np.log10(constant("small_machine_m3s") / design_m3s), 0)
    return np.maximum(1 - constant("small_machine_loss") * decades, 0)


def generator_efficiency(shaft_kw: Floats) -> Floats:
    """Linear in the logarithm of the power, between a small generator and a large one."""
    sizes = ("small", "large")
    powers_kw = [constant(f"{size}_generator_kw") for size in sizes]
    return np.interp(
        np.log(shaft_kw),
        np.log(powers_kw),
        [constant(f"{size}_generator_efficiency") for size in sizes],
    )


def part_load(
    turbine: str, load: Floats, head_m: Floats, design_m3s: Floats, jets: Floats
) -> Floats:
    share = np.maximum(CURVES[turbine](load, head_m, design_m3s, jets), 0)
    return share * small_machine_factor(design_m3s) if turbine in UNSIZED else share
