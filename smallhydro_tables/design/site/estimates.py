"""Many designs of one site at once, by the formulas of `design_site` but on coarser sums.

The flows are gathered into bands, and the basin's cost is interpolated between designed ones.
"""

import dataclasses
import itertools
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, cast

import numpy as np
import polars as pl

from smallhydro_tables.core.arguments import HEAD_M, Argument
from smallhydro_tables.core.numeric import SLACK, Array
from smallhydro_tables.core.physics import HOURS_PER_YEAR
from smallhydro_tables.core.release.store import constant, rows_where
from smallhydro_tables.design.basin.design import grain_mm
from smallhydro_tables.design.energy.options import (
    PlantOptions,
    efficiency_of_plant,
    restrictions_of,
)
from smallhydro_tables.design.energy.plant import Plant
from smallhydro_tables.design.energy.rivers import River
from smallhydro_tables.design.site.file import SiteFile
from smallhydro_tables.design.site.money import lengths_km, prices_of, terms_of
from smallhydro_tables.design.site.plant import (
    generator_share,
    grid_of,
    pipe_options,
    stated_options,
    usual_for,
)
from smallhydro_tables.design.site.river import Flows
from smallhydro_tables.design.site.structures import basin_options, basin_or_reason
from smallhydro_tables.subjects.costs.formulas import bill, equipment_usd, laid_usd_per_kg
from smallhydro_tables.subjects.finance import formulas as money
from smallhydro_tables.subjects.pipes.hydraulics import losses
from smallhydro_tables.subjects.pipes.selection import (
    every_pipe,
    explain_no_pipe,
    limits_of,
    will_do,
)
from smallhydro_tables.subjects.turbines.selection import machines

# Bands of flow between each two kinks of the power curve.
BANDS = 6
# A wider pipe than runs at this is not worth its price, unless it is the narrowest that will do.
SLOWEST_MS = 0.6
# Flows within this ratio are near each other; an edge is found to this share of its flow.
NEAR, EDGE_STEP = 1.5, 0.005
PIPE_COLUMNS = ("material", "outer_mm", "sdr", "wall_mm", "pressure_class")


class BasinCosts:
    """The cost of the basin for one grain and rack, at any design flow. NaN where it fails."""

    def __init__(self, head_m: float, turbine: str, options: Mapping[str, Any]) -> None:
        self.brief = head_m, turbine, options
        self.usd: dict[float, float] = {}

    def design(self, flows_m3s: Iterable[float]) -> None:
        for flow_m3s in set(map(float, flows_m3s)) - self.usd.keys():
            basin = basin_or_reason(flow_m3s, *self.brief)
            self.usd[flow_m3s] = (
                math.nan if isinstance(basin, str) or not basin.ok else basin.cost_usd
            )

    def close_in(self, near_m3s: float) -> None:
        """Find where basins start to fail, if the last one that passes is near this flow."""
        for pair in list(itertools.pairwise(sorted(self.usd))):
            passing, failing = sorted(pair, key=lambda flow_m3s: math.isnan(self.usd[flow_m3s]))
            is_edge = math.isnan(self.usd[failing]) and not math.isnan(self.usd[passing])
            if is_edge and 1 / NEAR < passing / near_m3s < NEAR:
                while abs(math.log(failing / passing)) > EDGE_STEP:
                    self.design([middle := math.sqrt(passing * failing)])
                    passing, failing = (
                        (passing, middle) if math.isnan(self.usd[middle]) else (middle, failing)
                    )

    def at(self, flows_m3s: Array) -> Array:
        known = np.log(sorted(self.usd.items()))
        return np.exp(np.interp(np.log(flows_m3s), known[:, 0], known[:, 1]))


class Estimator:
    def __init__(self, file: SiteFile, path: Path, flows: Flows) -> None:
        self.file, self.head_m, self.prices = file, HEAD_M.require(file.head_m), prices_of(file)
        self.stated = stated_options(file, path, flows, [])
        available_m3s, shares = River(
            flows, self.stated.get("spread_cv"), self.stated.get("idle_months")
        ).available(restrictions_of(cast(PlantOptions, self.stated)))
        order = np.argsort(available_m3s)
        self._available_m3s = available_m3s[order]
        self._time_below = np.r_[0, shares[order].cumsum()]
        self._water_below = np.r_[0, (shares * available_m3s)[order].cumsum()]
        self._basins: dict[object, BasinCosts] = {}

    def basin(self, turbine: str) -> BasinCosts:
        """Types with the same grain and rack share their basins."""
        options = basin_options(self.file)
        grain = options.get("d_mm") or grain_mm(turbine, self.head_m, [])
        rack = options.get("rack_clearance_mm") or constant(f"rack_clearance_{turbine}_mm")
        return self._basins.setdefault((grain, rack), BasinCosts(self.head_m, turbine, options))

    def pipes(self, flows_m3s: Array) -> tuple[pl.DataFrame, str]:
        """For each flow, each size that will do in its lightest class; or why there is none."""
        if self.file.penstock is None:
            nothing = {
                name: pl.lit(None, pl.String if name == "material" else pl.Float64)
                for name in PIPE_COLUMNS
            }
            return pl.DataFrame({"flow_m3s": flows_m3s}).with_columns(
                **nothing, loss_m=0.0, loss_exponent=2.0, pipe_usd=0.0
            ), ""
        options = pipe_options(self.file)
        every = every_pipe(self.head_m, flows_m3s, options)
        holding = every.filter(will_do(*limits_of(options))).sort("mass_kg_per_m", "loss_m")
        if holding.is_empty():
            return holding, explain_no_pipe(
                every.filter(flow_m3s=flows_m3s[0]), *limits_of(options)
            )
        holding = holding.unique(
            ["flow_m3s", "material", "outer_mm"], keep="first", maintain_order=True
        )
        velocity = pl.col("velocity_ms")
        holding = holding.filter(
            (velocity >= SLOWEST_MS) | (velocity == velocity.max().over("flow_m3s", "material"))
        )
        parts = []
        for (material,), rows in holding.group_by("material", maintain_order=True):
            usual = {
                "head_m": self.head_m,
                "temp_c": Argument("pipes", "temp_c").usual,
                "efficiency": 1,
            }
            at_half: dict[str, Any] = (
                usual | options | {"flow_m3s": rows["flow_m3s"].to_numpy() / 2}
            )
            half_m = losses(at_half, str(material), rows["bore_mm"].to_numpy())["loss_m"]
            usd_per_kg_and_m = options["length_m"] * laid_usd_per_kg(str(material), self.prices)
            parts.append(
                rows.select(
                    "flow_m3s",
                    *PIPE_COLUMNS,
                    "loss_m",
                    loss_exponent=(pl.col("loss_m") / half_m).log(2),
                    pipe_usd=pl.col("mass_kg_per_m") * usd_per_kg_and_m,
                )
            )
        return pl.concat(parts), ""

    def plants(self, turbine: str, units: int, pipes: pl.DataFrame) -> pl.DataFrame:
        """The rows of `pipes` for which this layout suits, with its power, energy and equipment."""
        design_m3s, loss_m = pipes["flow_m3s"].to_numpy(), pipes["loss_m"].to_numpy()
        limits = rows_where("turbine_ranges", turbine=turbine)[0]
        if (
            self.head_m < limits["micro_min_head_m"]
            or self.head_m - loss_m.max() > limits["max_head_m"]
        ):
            return pl.DataFrame()
        found = machines(turbine, self.head_m - loss_m, design_m3s / units, *grid_of(self.file))
        if not (suits := np.isfinite(found.speed_rpm)).any():
            return pl.DataFrame()
        rows, options = pipes.filter(suits), usual_for(turbine, self.stated | {"units": units})
        design, loss, exponent = (
            rows[name].to_numpy()[:, None] for name in ("flow_m3s", "loss_m", "loss_exponent")
        )
        curve, factor = efficiency_of_plant(cast(PlantOptions, options), [])
        plant = Plant(
            curve,
            factor,
            units,
            options.get("jets", found.jets[suits, None]),
            restrictions_of(cast(PlantOptions, options), curve),
            1,
            lambda flow: self.head_m - loss * (flow / design) ** exponent,
        )
        kinks = plant.kinks_m3s()
        edges = np.append(np.linspace(kinks[:-1], kinks[1:], BANDS, endpoint=False).T, 1)
        below = self._available_m3s.searchsorted(design * edges / SLACK)
        shares, water = (np.diff(total[below]) for total in (self._time_below, self._water_below))
        band_m3s = np.clip(
            water / np.maximum(shares, 1e-300), design * edges[:-1], design * edges[1:]
        )
        power_kw, _ = dataclasses.replace(plant, design_m3s=design).output(np.c_[band_m3s, design])
        mean_kw = (power_kw * np.c_[shares, 1 - self._time_below[below[:, -1]]]).sum(axis=1)
        generator = generator_share(options, np.maximum(power_kw[:, -1], 1e-9))
        rated_kw, net_head_m = generator * power_kw[:, -1], self.head_m - loss[:, 0]
        return rows.select(
            pl.lit(turbine).alias("turbine"),
            pl.lit(units, pl.Int64).alias("units"),
            pl.col("flow_m3s").alias("design_flow_m3s"),
            *PIPE_COLUMNS,
            "pipe_usd",
            net_head_m=pl.Series(net_head_m),
            power_kw=pl.Series(rated_kw),
            energy_mwh=pl.Series(
                generator * options["availability"] * mean_kw * HOURS_PER_YEAR / 1000
            ),
            equipment_usd=pl.Series(
                units
                * np.asarray(
                    equipment_usd(
                        turbine, np.maximum(rated_kw, 1e-9) / units, net_head_m, self.prices
                    )
                )
            ),
            exact=False,
        ).filter(pl.col("energy_mwh") > 0)

    def with_basins(self, plants: pl.DataFrame) -> pl.DataFrame:
        usd = np.full(plants.height, np.nan)
        for turbine in plants["turbine"].unique():
            mine = (plants["turbine"] == turbine).to_numpy()
            usd[mine] = self.basin(turbine).at(plants["design_flow_m3s"].to_numpy()[mine])
        return plants.with_columns(basin_usd=usd).drop_nans("basin_usd")

    def priced(self, plants: pl.DataFrame) -> pl.DataFrame:
        equipment, pipe, basin, energy_mwh = (
            plants[name].to_numpy()
            for name in ("equipment_usd", "pipe_usd", "basin_usd", "energy_mwh")
        )
        capital = (
            sum(bill(equipment, pipe, basin, *lengths_km(self.file), self.prices).values())
            + 0 * energy_mwh
        )
        stated = self.file.section("finance")
        discount, years, running = terms_of(stated).values()
        income = money.net_income_usd(
            capital, energy_mwh, stated.get("tariff_usd_per_kwh", math.nan), running
        )
        return plants.with_columns(
            capital_usd=capital,
            npv_usd=pl.Series(money.npv_usd(capital, income, discount, years)).fill_nan(None),
            lcoe_usd_per_kwh=money.lcoe_usd_per_kwh(capital, energy_mwh, discount, years, running),
        )
