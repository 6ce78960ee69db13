"""The shortest safe closure of a gate, from the table `gate_closures`."""

from __future__ import annotations

import numpy as np

from smallhydro_tables.core.arguments import arguments
from smallhydro_tables.core.grids import release_column
from smallhydro_tables.core.numeric import Array, Floats, Numbers, OutOfRange, evaluate
from smallhydro_tables.core.public import look_up
from smallhydro_tables.subjects.pipes import formulas

ARGUMENTS = arguments("closure", "head_m", "velocity_ms", "length_m", "wave_speed_ms", "rise_m")


@look_up("closure")
def gate_closure(
    head_m: Numbers,
    velocity_ms: Numbers,
    length_m: Numbers,
    wave_speed_ms: Numbers,
    rise_m: Numbers,
    *,
    out_of_range: OutOfRange = "raise",
) -> Floats:
    """The shortest even closure of a gate that raises the pressure by no more than `rise_m`.

    It is 2 L / c times the round trips of the table `gate_closures`. Friction is neglected.

    Returns
    -------
    The time in s, or 0 if a sudden stop is safe: a float, or an array of the arguments' shape.

    References
    ----------
    Allievi's chain of equations, solved by this package's builder.

    Examples
    --------
    >>> round(gate_closure(120, 3, 1000, 1000, rise_m=60), 1)
    6.5
    """
    given = head_m, velocity_ms, length_m, wave_speed_ms, rise_m
    point = {each.name: value for each, value in zip(ARGUMENTS, given, strict=True)}
    return evaluate(closure_s, ARGUMENTS, out_of_range, **point)


@np.errstate(all="ignore")
def closure_s(
    head_m: Floats, velocity_ms: Floats, length_m: Floats, wave_speed_ms: Floats, rise_m: Floats
) -> Array:
    sudden_m = formulas.sudden_surge_m(velocity_ms, wave_speed_ms)
    rho, share = np.broadcast_arrays(sudden_m / (2 * head_m), rise_m / sudden_m)
    # The factor is 1 at the table's edges, and so beyond them.
    swing = release_column("gate_closures", "swing_factor").held({"rho": rho, "rise_share": share})
    trips = swing * formulas.least_round_trips(rho, share)
    return np.where(share >= 1, 0.0, trips * 2 * length_m / wave_speed_ms)
