"""Annual energy of a run-of-river plant under environmental and technical restrictions."""

import dataclasses
import math
import warnings
from dataclasses import dataclass
from typing import Any, TypedDict, Unpack

import numpy as np
import polars as pl

from smallhydro_tables.core.arguments import HEAD_M, Argument, arguments
from smallhydro_tables.core.errors import InputError, OutOfRangeError, SmallHydroWarning
from smallhydro_tables.core.numeric import (
    Array,
    Floats,
    Numbers,
    checked,
    plain,
    positive,
    require_known,
)
from smallhydro_tables.core.physics import HOURS_PER_YEAR
from smallhydro_tables.core.public import documented
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.design.hydrology.fitting import FlowFit, as_record, fit_flows
from smallhydro_tables.design.hydrology.regimes import Counted, FlowRegime, Occurrence
from smallhydro_tables.design.plant import Plant
from smallhydro_tables.reading.record import FlowRecord
from smallhydro_tables.subjects.pipes import lookups as pipes
from smallhydro_tables.subjects.pipes.lookups import Pipe
from smallhydro_tables.subjects.turbines.lookups import (
    DESIGN_FLOW_M3S,
    JETS,
    curve_name,
    rated_heads,
)

EFFICIENCY, UNITS, MIN_TURBINE_RATIO = arguments(
    "energy", "efficiency", "units", "min_turbine_ratio"
)
ANNUAL_MEANS = "Annual means hide floods and droughts, and can double the estimate of energy."
# Each restriction's field in `Plant`, and the value that lifts it.
RESTRICTIONS: dict[str, tuple[str, Any]] = {
    "sanitary": ("sanitary_m3s", 0),
    "fish_pass": ("fish_pass_m3s", 0),
    "turbine_minimum": ("min_turbine_ratio", 0),
    "low_cutoff": ("low_cutoff_m3s", 0),
    "flood_cutoff": ("flood_cutoff_m3s", math.inf),
}


@dataclass(frozen=True)
class Energy:
    """A mean year. `restriction_costs_mwh` is what lifting each restriction alone would gain.

    For a record, `distribution_energy_mwh` is the figure from the distribution fitted to it.
    """

    design_flow_m3s: Floats
    net_head_m: Floats
    rated_power_kw: Floats
    energy_mwh: Floats
    capacity_factor: Floats
    hours_running: Floats
    water_used_share: Floats
    distribution_energy_mwh: Floats
    restriction_costs_mwh: dict[str, Floats]
    notes: tuple[str, ...]


class PlantOptions(TypedDict, total=False):
    """The keyword arguments of `annual_energy`."""

    efficiency: float | None
    turbine: str | None
    sanitary_m3s: float
    fish_pass_m3s: float
    min_turbine_ratio: float
    low_cutoff_m3s: float | None
    flood_cutoff_m3s: float | None
    units: int
    jets: float
    generator_efficiency: float | None
    penstock: Pipe | None


@documented("energy", "turbines")
def annual_energy(
    flows: Any,
    head_m: float,
    design_flow_m3s: Numbers,
    *,
    efficiency: float | None = None,
    turbine: str | None = None,
    sanitary_m3s: float = 0,
    fish_pass_m3s: float = 0,
    min_turbine_ratio: float = MIN_TURBINE_RATIO.default,
    low_cutoff_m3s: float | None = None,
    flood_cutoff_m3s: float | None = None,
    units: int = 1,
    jets: float = JETS.default,
    generator_efficiency: float | None = None,
    penstock: Pipe | None = None,
) -> Energy:
    """A run-of-river plant's energy in a mean year.

    Parameters
    ----------
    penstock
        `length_m` and any options of the function `penstock`. Its loss lowers the head.

    Examples
    --------
    >>> round(annual_energy(FlowRegime(9, 0.05, 2), 10, 1, efficiency=1).energy_mwh, 3)
    859.356
    """
    options = PlantOptions(
        efficiency=efficiency,
        turbine=turbine,
        sanitary_m3s=sanitary_m3s,
        fish_pass_m3s=fish_pass_m3s,
        min_turbine_ratio=min_turbine_ratio,
        low_cutoff_m3s=low_cutoff_m3s,
        flood_cutoff_m3s=flood_cutoff_m3s,
        units=units,
        jets=jets,
        generator_efficiency=generator_efficiency,
        penstock=penstock,
    )
    plant, design_m3s, notes = _plant(head_m, design_flow_m3s, options)
    river, record = _river(flows, notes)
    parts = _results(plant, river, design_m3s)
    if np.isnan(parts["energy_mwh"][~np.isnan(design_m3s)]).any():
        raise OutOfRangeError(_explain_head(plant, np.nanmax(design_m3s)))

    costs_mwh = {}
    for name, (attribute, lifted) in RESTRICTIONS.items():
        costs_mwh[name] = 0 * parts["energy_mwh"]
        if getattr(plant, attribute) != lifted:
            free = dataclasses.replace(plant, **{attribute: lifted})
            costs_mwh[name] = _results(free, river, design_m3s)["energy_mwh"] - parts["energy_mwh"]
    regime = _fitted_regime(record, notes) if record else None
    fitted_mwh = (
        _results(plant, regime, design_m3s)["energy_mwh"] if regime else np.nan * design_m3s
    )
    return Energy(
        **{name: plain(value) for name, value in parts.items()},
        distribution_energy_mwh=plain(fitted_mwh),
        restriction_costs_mwh={name: plain(cost) for name, cost in costs_mwh.items()},
        notes=tuple(notes),
    )


@documented("energy")
def energy_sweep(
    flows: Any, head_m: float, design_flow_m3s: Numbers = None, **options: Unpack[PlantOptions]
) -> pl.DataFrame:
    """A row for each design flow.

    Parameters
    ----------
    options
        Those of `annual_energy`.
    """
    river, _ = _river(flows, [])
    if design_flow_m3s is None:
        design_flow_m3s = np.linspace(0.05, 3, 60) * positive("mean flow").require(river.mean_m3s)
    require_known(options, PlantOptions.__optional_keys__, "an option of annual_energy")
    plant, design_m3s, _ = _plant(head_m, design_flow_m3s, options)
    return pl.DataFrame(_results(plant, river, design_m3s.ravel())).drop_nans("energy_mwh")


def _plant(
    head_m: float, design_flow_m3s: Numbers, options: PlantOptions
) -> tuple[Plant, Array, list[str]]:
    efficiency, turbine = options.get("efficiency"), options.get("turbine")
    generator_efficiency, penstock = options.get("generator_efficiency"), options.get("penstock")
    design_m3s = np.asarray(
        checked([DESIGN_FLOW_M3S], "raise", design_flow_m3s=design_flow_m3s)["design_flow_m3s"]
    )
    notes = []
    if efficiency is not None and turbine is not None:
        raise InputError(
            "Give efficiency or turbine, not both. For a generator, use generator_efficiency."
        )
    if efficiency is None and turbine is None:
        efficiency = EFFICIENCY.usual
        notes.append(f"Assumed a constant efficiency of {efficiency}.")
    if turbine and generator_efficiency is None:
        notes.append(
            "This is energy at the turbine's shaft. Give generator_efficiency for the generator's."
        )
    shares = {"efficiency": efficiency, "generator_efficiency": generator_efficiency}
    factor = math.prod(
        Argument("energy", name).require(value)
        for name, value in shares.items()
        if value is not None
    )
    limits = dict(RESTRICTIONS.values()) | {"min_turbine_ratio": MIN_TURBINE_RATIO.usual}
    for name in limits:
        if (value := options.get(name)) is not None:
            limits[name] = Argument("energy", name).require(value)
    if limits["flood_cutoff_m3s"] <= limits["low_cutoff_m3s"]:
        raise OutOfRangeError("flood_cutoff_m3s must be above low_cutoff_m3s and above zero.")

    resistance = None
    if penstock is not None:
        require_known(penstock, Pipe.__annotations__, "an option of the penstock")
        if "length_m" not in penstock:
            raise InputError("The penstock needs its length_m.")
        flows_m3s = np.geomspace(1e-4, 1, 2000) * np.nanmax(design_m3s, initial=1e-9)
        resistance = flows_m3s, pipes.penstock(head_m, flows_m3s, **penstock).loss_m / flows_m3s**2
    plant = Plant(
        head_m=HEAD_M.require(head_m),
        turbine=curve_name(turbine) if turbine is not None else None,
        efficiency=factor,
        units=int(UNITS.require(options.get("units"))),
        jets=JETS.require(options.get("jets")),
        resistance=resistance,
        **limits,
    )
    rated_heads(plant.turbine or "").require(plant.head_m)
    return plant, design_m3s, notes


def _river(flows: Any, notes: list[str]) -> tuple[Occurrence, FlowRecord | None]:
    if isinstance(flows, FlowRegime):
        notes.append("Cv and Cs/Cv must describe the flows within the year, not the annual means.")
        return flows, None
    source = flows if isinstance(flows, FlowFit) else as_record(flows)
    notes += source.notes
    if source.step == "peak":
        raise InputError(
            "These are flood peaks, which give no energy. Use daily or monthly mean flows."
        )
    caution = ""
    if source.step == "year" or (isinstance(source, FlowFit) and source.series == "annual"):
        caution = f"{ANNUAL_MEANS} Use daily, ten-day or monthly flows, and series='all' for a fit."
    elif source.step == "undated":
        caution = f"The flows have no dates. {ANNUAL_MEANS} Make sure that these are not such."
    elif isinstance(source, FlowRecord) and not _covers_the_seasons(source):
        caution = "The record covers some months far more than others, which biases the energy."
    if caution:
        notes.append(caution)
        warnings.warn(caution, SmallHydroWarning, stacklevel=3)
    return (_regime_of(source), None) if isinstance(source, FlowFit) else (Counted(source), source)


def _covers_the_seasons(record: FlowRecord) -> bool:
    days = np.bincount(record.values["date"].dt.month() - 1, record.days(), minlength=12)
    return bool(days.min() >= constant("even_season_share") * days.max())


def _regime_of(fit: FlowFit) -> FlowRegime:
    fit.require_curve()
    return FlowRegime(fit.mean_m3s, fit.cv, fit.cs_cv, 1 - fit.flowing_share)


def _fitted_regime(record: FlowRecord, notes: list[str]) -> FlowRegime | None:
    try:
        return _regime_of(fit_flows(record, series="all"))
    except InputError:
        notes.append(
            "No distribution in the tables fits the record, so it has no figure beside the "
            "record's."
        )
        return None


def _results(plant: Plant, river: Occurrence, design_m3s: Array) -> dict[str, Array]:
    """NaN where the penstock leaves the turbine too little head."""
    net_head_m = plant.net_head_m(design_m3s) + 0 * design_m3s
    workable = net_head_m > rated_heads(plant.turbine or "").low
    rows = np.full((*design_m3s.shape, 4), np.nan)
    for index in np.ndindex(design_m3s.shape):
        if workable[index]:
            means, rated_kw = plant.operate(river, float(design_m3s[index]))
            rows[index] = *means, rated_kw
    mean_kw, running_share, used_m3s, rated_kw = np.moveaxis(rows, -1, 0)
    with np.errstate(invalid="ignore"):
        return {
            "design_flow_m3s": design_m3s,
            "net_head_m": net_head_m,
            "rated_power_kw": rated_kw,
            "energy_mwh": mean_kw * HOURS_PER_YEAR / 1000,
            "capacity_factor": mean_kw / rated_kw,
            "hours_running": running_share * HOURS_PER_YEAR,
            "water_used_share": used_m3s / river.mean_m3s,
        }


def _explain_head(plant: Plant, design_m3s: float) -> str:
    return (
        f"At design_flow_m3s={design_m3s:g} the penstock leaves a net head of "
        f"{plant.net_head_m(design_m3s):.3g} m, too little for the turbine. Use a wider pipe or "
        "less flow."
    )
