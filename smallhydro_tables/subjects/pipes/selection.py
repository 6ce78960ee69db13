"""Choosing a PE 100 pipe."""

import warnings
from typing import Any

import polars as pl

from smallhydro_tables.core.arguments import Argument
from smallhydro_tables.core.errors import SmallHydroWarning
from smallhydro_tables.core.names import standard_name
from smallhydro_tables.core.numeric import SLACK, require_known
from smallhydro_tables.core.public import documented
from smallhydro_tables.core.tables import table
from smallhydro_tables.subjects.pipes.lookups import PipeOptions, is_papers_pipe, penstock

MAX_LOSS_PERCENT = Argument("pipes", "max_loss_percent")


@documented("pipes")
def select_pipes(
    head_m: float,
    flow_m3s: float,
    length_m: float,
    *,
    max_loss_percent: float = MAX_LOSS_PERCENT.default,
    method: str = "colebrook",
    **options: Any,
) -> pl.DataFrame:
    """The pipes that hold the pressure and lose at most `max_loss_percent`, lightest first.

    If no pipe will do, the frame is empty and a warning says which condition fails.

    Parameters
    ----------
    options
        Those of `penstock`, but for the pipe's size.

    Examples
    --------
    >>> select_pipes(63.4, 1.0, 1960, surge_ratio=0.5)["outer_mm", "sdr"].row(0)
    (1000.0, 11.0)
    """
    require_known(
        options, PipeOptions.__optional_keys__ - {"outer_mm", "sdr"}, "an option of select_pipes"
    )
    site: dict[str, Any] = {"head_m": head_m, "flow_m3s": flow_m3s, "length_m": length_m}
    site = {name: Argument("pipes", name).require(value) for name, value in site.items()}
    limit_percent = MAX_LOSS_PERCENT.require(max_loss_percent)
    pipes = table("pe_pipes")["outer_mm", "sdr", "pn_bar", "wall_mm", "mass_kg_per_m"]

    def assessed(rows: pl.DataFrame, method: str) -> pl.DataFrame:
        sizes: dict[str, Any] = {"outer_mm": rows["outer_mm"], "sdr": rows["sdr"]}
        parts = vars(penstock(**site, **sizes, method=method, **options))
        return rows.with_columns(**{name: parts[name] for name in parts if name != "reason"})

    frame = assessed(pipes, "colebrook")
    if standard_name("friction method", method) == "paper":
        is_papers = pl.Series(is_papers_pipe(pipes["outer_mm"].to_numpy(), pipes["sdr"].to_numpy()))
        frame = frame.filter(~is_papers).vstack(assessed(pipes.filter(is_papers), method))

    chosen = frame.filter(pl.col("ok"), pl.col("loss_percent") <= limit_percent)
    if chosen.is_empty():
        cause = _failing_condition(frame, limit_percent)
        message = f"No PE 100 pipe will do: {cause}. Steel is called for."
        warnings.warn(message, SmallHydroWarning, stacklevel=2)
    return chosen.drop("ok").sort("mass_kg_per_m", "loss_m")


def _failing_condition(frame: pl.DataFrame, limit_percent: float) -> str:
    excess_m = pl.col("max_pressure_m") - pl.col("allowed_pressure_m") * SLACK
    holding = frame.filter(excess_m <= 0)
    if holding.is_empty():
        best = frame.sort(excess_m).row(0, named=True)
        return (
            f"the pressure reaches {best['max_pressure_m']:.1f} m, and the class that comes "
            f"closest allows {best['allowed_pressure_m']:.1f} m"
        )
    best = holding.sort("loss_percent").row(0, named=True)
    return (
        f"the least loss of a pipe that holds the pressure ({best['outer_mm']:g} mm, SDR "
        f"{best['sdr']:g}) is {best['loss_percent']:.1f} % of the head, above {limit_percent:g} %"
    )
