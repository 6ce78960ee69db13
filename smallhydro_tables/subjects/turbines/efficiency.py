"""Part-load efficiency of one turbine, by the CANMET formulas.

In the equations x is the flow over the design flow Q, H the rated head and j the number of jets.
Their numbers are those of the shipped tables: the rows of `constants` that start with canmet_.
"""

from types import SimpleNamespace

import numpy as np

from smallhydro_tables.core.numeric import Floats, choose, power
from smallhydro_tables.core.release.store import constant, per_release, shipped


@per_release
def coefficients(group: str = "") -> SimpleNamespace:
    """For "francis", `.speed` is the row canmet_francis_speed."""
    prefix = f"canmet_{group}_" if group else "canmet_"
    names = (name for name in shipped().columns("constants")["name"] if name.startswith(prefix))
    return SimpleNamespace(**{name.removeprefix(prefix): constant(name) for name in names})


def francis_lowest_head_m() -> float:
    """At or below this head the part-load exponent is not positive."""
    c = coefficients("francis")
    return (c.speed * c.part_exponent_slope / c.part_exponent) ** 2


def _reaction_peak(c: SimpleNamespace, specific_speed: Floats, design_m3s: Floats) -> Floats:
    """
    d = 0.46 Q^0.473, or 0.41 Q^0.473 if that gives 1.8 m or more
    Δn = ((nq - best) / span)²
    Δd = (gain + Δn) (1 - 0.789 d^-0.2)
    peak = base - Δn + Δd + 0.005 Rm - 0.0305, with Rm = 4.5

                 best   span   gain    base
    Francis      56     256    0.081   0.919
    axial flow   170    700    0.095   0.905
    """
    common = coefficients()
    size = design_m3s**common.throat_exponent
    is_large = common.throat_factor * size >= common.large_throat_m
    throat_m = choose(is_large, common.large_throat_factor, common.throat_factor) * size
    speed_loss = ((specific_speed - c.best_speed) / c.speed_span) ** 2
    by_size = (c.size_gain + speed_loss) * (1 - common.size_factor * throat_m**common.size_exponent)
    by_maker = common.manufacture_gain * common.manufacture - common.reaction_offset
    return np.maximum(c.base - speed_loss + by_size + by_maker, 0)


def francis(load: Floats, head_m: Floats, design_m3s: Floats, jets: Floats) -> Floats:
    """
    nq = 600 / √H, and the best load is xp = 0.65 nq^0.05
    below it: η = peak (1 - 1.25 (1 - x / xp)^(3.94 - 0.0195 nq))
    above it: η = peak (1 - 0.0072 nq^0.4 ((x - xp) / (1 - xp))²)
    """
    c = coefficients("francis")
    nq = c.speed / np.sqrt(head_m)
    best_load = c.best_load * nq**c.best_load_exponent
    exponent = c.part_exponent - c.part_exponent_slope * nq
    below = c.part_loss * np.abs(1 - load / best_load) ** exponent
    above = c.full_loss * nq**c.full_exponent * ((load - best_load) / (1 - best_load)) ** 2
    return _reaction_peak(c, nq, design_m3s) * (1 - choose(load < best_load, below, above))


def _axial_peak(head_m: Floats, design_m3s: Floats) -> Floats:
    """nq = 800 / √H"""
    c = coefficients("axial")
    return _reaction_peak(c, c.speed / np.sqrt(head_m), design_m3s)


def kaplan(load: Floats, head_m: Floats, design_m3s: Floats, jets: Floats) -> Floats:
    """η = peak (1 - 3.5 |1 - x / 0.75|^6)"""
    c = coefficients("kaplan")
    off_best = np.abs(1 - load / c.best_load)
    return _axial_peak(head_m, design_m3s) * (1 - c.loss * power(off_best, c.exponent))


def propeller(load: Floats, head_m: Floats, design_m3s: Floats, jets: Floats) -> Floats:
    """η = peak (1 - 1.25 (1 - x)^1.13)"""
    c = coefficients("propeller")
    return _axial_peak(head_m, design_m3s) * (1 - c.loss * np.abs(1 - load) ** c.exponent)


def pelton(load: Floats, head_m: Floats, design_m3s: Floats, jets: Floats) -> Floats:
    """
    d = 49.4 j^0.52 / (31 √Q), and peak = 0.864 d^0.04, held to `pelton_highest_peak`
    η = peak (1 - (1.31 + 0.025 j) |1 - x / (0.662 + 0.001 j)|^(5.6 + 0.4 j))
    """
    c = coefficients("pelton")
    runner_m = c.runner / c.speed * jets**c.jets_exponent / np.sqrt(design_m3s)
    peak = np.minimum(c.base * runner_m**c.size_exponent, constant("pelton_highest_peak"))
    off_best = np.abs(1 - load / (c.best_load + c.best_load_per_jet * jets))
    exponent = c.exponent + c.exponent_per_jet * jets
    return peak * (1 - (c.loss + c.loss_per_jet * jets) * off_best**exponent)


def turgo(load: Floats, head_m: Floats, design_m3s: Floats, jets: Floats) -> Floats:
    """η = Pelton's - 0.03"""
    return pelton(load, head_m, design_m3s, jets) - coefficients("turgo").loss


def crossflow(load: Floats, head_m: Floats, design_m3s: Floats, jets: Floats) -> Floats:
    """η = 0.79 - 0.15 (1 - x) - 1.37 (1 - x)^14"""
    c = coefficients("crossflow")
    return c.peak - c.slope * (1 - load) - c.loss * (1 - load) ** c.exponent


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
