"""The net head at each flow, through a given penstock or one chosen for each design flow."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from smallhydro_tables.core.errors import InputError, OutOfRangeError
from smallhydro_tables.core.numeric import Array, Floats, require_known
from smallhydro_tables.core.text import warn
from smallhydro_tables.subjects.pipes import lookups as pipes
from smallhydro_tables.subjects.pipes.lookups import Pipe, pipe_cautions
from smallhydro_tables.subjects.pipes.materials import MATERIALS
from smallhydro_tables.subjects.pipes.selection import (
    every_pipe,
    explain_no_pipe,
    given_pipe,
    limits_of,
    materials_of,
    options_for,
    size_of,
    usual_choice,
    will_do,
)


def net_heads(
    head_m: float, design_m3s: Array, pipe: Pipe | None, notes: list[str]
) -> list[Callable[[Floats], Floats]]:
    """For each design flow, the net head at any flow. It is NaN where no pipe will do."""
    if pipe is None:
        return [lambda _: head_m] * len(design_m3s)
    require_known(pipe, Pipe.__annotations__, "an option of the penstock")
    if "length_m" not in pipe:
        raise InputError("The penstock needs its length_m.")
    if not len(wanted_m3s := np.unique(design_m3s[np.isfinite(design_m3s)])):
        return [lambda _: math.nan] * len(design_m3s)
    # A size without a material has always meant PE.
    open_pipe: dict[str, Any] = (
        {"material": "pe100", **pipe}
        if "outer_mm" in pipe and materials_of(pipe) == MATERIALS
        else dict(pipe)
    )
    if "outer_mm" in pipe and materials_of(open_pipe) == ("pe100",):
        open_pipe.setdefault("sdr", pipes.SDR.usual)
    if own := given_pipe(open_pipe):
        size = size_of(vars(pipes.penstock(head_m, wanted_m3s[-1], **own)))
        options = dict.fromkeys(wanted_m3s, own | size)
    else:
        every = every_pipe(head_m, wanted_m3s, open_pipe)
        chosen = usual_choice(every.filter(will_do(*limits_of(pipe))))
        if chosen.is_empty() and len(design_m3s) == 1:
            raise OutOfRangeError(explain_no_pipe(every, *limits_of(pipe)))
        options = {
            row["flow_m3s"]: options_for(open_pipe, size_of(row))
            for row in chosen.iter_rows(named=True)
        }
    if options:
        largest = pipes.penstock(head_m, max(options), **options[max(options)])
        notes.append(pipes.loss_note(largest, max(options)))
        for caution in pipe_cautions(largest, pipe.get("max_velocity_ms")):
            notes.append(caution)
            warn(caution)

    @functools.cache
    def curve(items: tuple[tuple[str, Any], ...]) -> Callable[[Floats], Floats]:
        def net_head_m(flows_m3s: Floats) -> Floats:
            return pipes.penstock(head_m, flows_m3s, **dict(items)).net_head_m

        return head_curve(head_m, net_head_m, wanted_m3s[-1])

    return [
        curve(tuple(options[flow].items())) if flow in options else lambda _: math.nan
        for flow in design_m3s
    ]


def head_curve(
    head_m: float, net_head_m: Callable[[Floats], Floats], most_m3s: float
) -> Callable[[Floats], Floats]:
    """`net_head_m` interpolated. The loss over the flow squared changes slowly."""
    flows_m3s = np.geomspace(1e-4, 1, 2000) * most_m3s
    resistance = (head_m - net_head_m(flows_m3s)) / flows_m3s**2
    return lambda flow: head_m - np.interp(flow, flows_m3s, resistance) * flow**2
