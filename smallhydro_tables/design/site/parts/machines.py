"""The turbines, their generators and the powerhouse."""

import dataclasses
import functools
import math
from typing import Any, cast

import numpy as np
import polars as pl

from smallhydro_tables.core.arguments import Argument
from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.names import codes, simplified, standard_name
from smallhydro_tables.core.numeric import Array, Floats
from smallhydro_tables.core.release.store import constant, rows, rows_where
from smallhydro_tables.core.text import joined, known_as, say
from smallhydro_tables.design.energy import options
from smallhydro_tables.design.energy.annual import AVAILABILITY, results
from smallhydro_tables.design.energy.plant import Plant
from smallhydro_tables.design.hydrology.duration import environmental_flow
from smallhydro_tables.design.site.findings import ASSUMED, FAILS, IN_DOUBT, TO_HEED
from smallhydro_tables.design.site.keys import MONTHLY, MONTHS, TEXT, require_key, section
from smallhydro_tables.design.site.load import load_of
from smallhydro_tables.design.site.part import Part, Plants, Said, is_one
from smallhydro_tables.design.site.river import SiteRiver
from smallhydro_tables.design.units import select_units
from smallhydro_tables.reading.site_file import Site
from smallhydro_tables.subjects.costs.formulas import Prices, equipment_usd, micro_set_usd
from smallhydro_tables.subjects.costs.lookups import equipment_cautions
from smallhydro_tables.subjects.finance.cash import twelve
from smallhydro_tables.subjects.turbines import efficiency, selection
from smallhydro_tables.subjects.turbines.lookups import JETS, rated_heads
from smallhydro_tables.subjects.turbines.ranges import head_cautions, layout_name, turbine_name
from smallhydro_tables.subjects.turbines.selection import ALTITUDE_M, FREQUENCY_HZ, UNITS

SHARES = ["efficiency", "generator_efficiency"]
LIMITS = ["fish_pass_m3s", "min_turbine_ratio", "low_cutoff_m3s", "flood_cutoff_m3s"]


class Machines(Part):
    order, title = 50, say("Turbine")
    sections = {
        "plant": section(
            ["units", "jets", *SHARES, "frequency_hz", "altitude_m"],
            efficiency_curve=TEXT,
            idle_months=MONTHS,
            availability=MONTHLY,
        ),
        "restrictions": section(LIMITS, sanitary_m3s=MONTHLY, environmental_rule=TEXT),
    }

    def __init__(self, inputs: Site, river: SiteRiver | None) -> None:
        super().__init__(inputs, river)
        keys, named = (
            inputs.get("plant", {}) | inputs.get("restrictions", {}),
            inputs[""].get("turbine"),
        )
        self.river, self.catalog, self.stated = river, inputs[""].get("catalog"), set(keys)
        self.notes: list[str] = []
        self.is_auto = simplified(named or "") == "auto"
        self.named = None if self.is_auto or named is None else standard_name("turbine", named)
        self.counts = list(range(1, int(UNITS.high) + 1))
        if "units" in keys:
            self.counts = [int(UNITS.require(keys["units"]))]
        self.jets = JETS.require(keys.get("jets"))
        self.grid = (
            FREQUENCY_HZ.require(keys.get("frequency_hz")),
            ALTITUDE_M.require(keys.get("altitude_m")),
        )
        monthly = Argument("site", "availability").span
        self.stated_availability = twelve(monthly, keys.pop("availability", 1))
        AVAILABILITY.require(self.stated_availability.max())
        self.load = load_of(inputs)
        self.limits_named = {
            "practice": say("the rules of practice on the type of turbine (turbine)")
        }
        if rule := keys.get("environmental_rule"):
            if "sanitary_m3s" in keys:
                raise InputError(
                    say("[restrictions] takes sanitary_m3s or environmental_rule, not both.")
                )
            flows = require_key(river, "a [flow] section", "for environmental_rule").flows
            keys["sanitary_m3s"] = environmental_flow(flows, rule)
            self.notes.append(
                say(
                    "The release follows the rule {rule}, taken second-hand. The permit may ask "
                    "for another.",
                    rule=known_as(standard_name("rule", rule)),
                )
            )
        # A stated efficiency or a maker's curve takes the place of the type's own curve.
        self.has_own_curve = bool(self.stated & {"efficiency", "efficiency_curve"})
        given = cast(options.PlantOptions, {"generator_efficiency": 1} | keys)
        self.generator = options.GENERATOR.require(given["generator_efficiency"])
        self.curve, self.factor = options.efficiency_of_plant(
            given, self.notes if self.has_own_curve else []
        )
        self.limits = options.restrictions_of(given, self.curve)

    @property
    def mean_release_m3s(self) -> float:
        return float(np.mean(self.limits.sanitary_m3s)) + self.limits.fish_pass_m3s

    def availability(self, units: int) -> Array:
        """By month. While one unit is repaired, the others take most of its water."""
        if "availability" in self.stated:
            return self.stated_availability
        outages, repairs = 1 - constant("site_availability"), constant("repair_share")
        return np.full(12, 1 - outages * (1 - repairs + repairs / units))

    def _least_units(self, plants: Plants) -> Floats:
        return self.counts[0] if "units" in self.stated else plants.get("least_units", 1)

    def _for_practice(self, plants: Plants, unit_m3s: Floats) -> dict[str, Any]:
        return {"idle_share": self._idle_share(unit_m3s), "static_head_m": plants["static_head_m"]}

    def _idle_share(self, unit_m3s: Floats) -> Floats:
        """The share of the time in which the river is too low for one Francis unit."""
        if not self.river:
            return 0.0
        flows_m3s, time_below, *_ = self.river.for_energy.duration(self.limits)
        least_m3s = rows_where("turbine_ranges", turbine="francis")[0]["min_load"] * unit_m3s
        return time_below[flows_m3s.searchsorted(least_m3s)]

    def layouts(self) -> list[tuple[str, int]]:
        """Each type and number of units that the site file leaves open."""
        types = [row["turbine"] for row in rows("turbine_ranges")]
        return [
            (each, count) for each in types if self.named in (None, each) for count in self.counts
        ]

    def keys_for(self, choice: Plants) -> Site:
        """The changes to the site file that fix this choice."""
        return {"": {"turbine": choice["turbine"]}, "plant": {"units": choice["units"]}}

    def size(self, plants: Plants) -> Plants:
        head_m, design_m3s = plants["net_head_m"], plants["design_flow_m3s"]
        if not is_one(plants):
            unit_m3s = design_m3s / plants["units"]
            found = selection.machines(plants["turbine"], head_m, unit_m3s, *self.grid)
            ok = np.isfinite(found.speed_rpm) & (plants["units"] >= self._least_units(plants))
            if not ok.any():
                return {"ok": ok}
            sized = self._rated(plants | {"jets": found.jets}) | {"ok": ok, "jets": found.jets}
            if not self.named:
                unit = plants["turbine"], head_m, unit_m3s, found.speed_rpm, *self.grid
                site = self._for_practice(plants, unit_m3s / plants.get("scale", 1))
                sized["beyond_practice"] = ~selection.is_usual(*unit, **site)
            return sized
        if head_m <= 0:
            return {"turbine": self.named, "units": 1}
        chosen = self._usual_layout(plants)
        turbine = None if self.has_own_curve else chosen["turbine"]
        if turbine and (turbine not in efficiency.CURVES or head_m <= rated_heads(turbine).low):
            return chosen
        return chosen | self._rated(plants | chosen)

    def _usual_layout(self, plant: Plants) -> Plants:
        """The best type on the fewest units. With "auto", more are added while each gains."""
        duty, most_mwh = (plant["net_head_m"], plant["design_flow_m3s"]), 0.0
        counts = [count for count in self.counts if count >= self._least_units(plant)]

        @functools.cache
        def suiting_for(count: int) -> pl.DataFrame:
            site = self._for_practice(plant, duty[1] / count)
            return selection.suiting(*duty, count, *self.grid, **site)

        units = counts[0]
        for count in counts:
            found = suiting_for(count)
            if self.named not in found["turbine"] if self.named else not found["usual"].any():
                continue
            energy_mwh = 1.0
            if self.river and self.is_auto:
                trial = self.running(plant | {"turbine": found["turbine"][0], "units": count})
                made = results([trial], self.river.for_energy, self.availability(count).mean())
                energy_mwh = max(1e-9, made["energy_mwh"][0])
            if energy_mwh <= most_mwh * (1 + constant("worthwhile_unit_gain")):
                break
            units, most_mwh = count, energy_mwh
            if not (self.river and self.is_auto):
                break
        types = suiting_for(units)
        suiting = types["turbine"].to_list()
        turbine = self.named or next(iter(suiting), None)
        if turbine and turbine not in suiting:
            types = pl.DataFrame([{"turbine": turbine}], selection.COLUMNS).vstack(types)
        types = types.sort(pl.col("turbine").ne_missing(turbine), maintain_order=True)
        jets = types["jets"][0] if turbine else None
        return {
            "turbine": turbine,
            "units": units,
            "turbines": types,
            "suiting": suiting,
            "jets": jets,
        }

    def running(self, plants: Plants) -> Plant:
        """The power at any flow, if the net head stayed that of the design flow."""
        turbine, limits, jets = plants["turbine"], self.limits, plants.get("jets")
        for row in rows("turbine_ranges") if "min_turbine_ratio" not in self.stated else ():
            if row["turbine"] == turbine:
                least = max(row["min_load"], options.least_load(self.curve))
                limits = dataclasses.replace(limits, min_turbine_ratio=least)
        is_typical = turbine and not self.has_own_curve
        return Plant(
            turbine if is_typical else self.curve,
            (self.generator if is_typical else self.factor) * plants.get("generator", 1),
            plants["units"],
            self.jets if jets is None or "jets" in self.stated else jets,
            limits,
            plants["design_flow_m3s"],
            lambda _: plants["net_head_m"],
        )

    @np.errstate(all="ignore")
    def _rated(self, plants: Plants) -> Plants:
        plant = self.running(plants)
        rated_kw, _ = plant.output(np.asarray(plants["design_flow_m3s"]))
        generator: Floats = 1.0
        if plant.curve and "generator_efficiency" not in self.stated:
            generator = efficiency.generator_efficiency(np.maximum(rated_kw, 1e-9) / plant.units)
        return {"generator": generator, "power_kw": generator * rated_kw}

    def _unit_prices_usd(self, plants: Plants, prices: Prices) -> tuple[Floats, Floats]:
        """By the formulas for larger units, and as a micro unit. The lower one holds."""
        if not plants["turbine"] or "power_kw" not in plants:
            return math.nan, math.nan
        unit_kw = np.where(plants["power_kw"] > 0, plants["power_kw"], np.nan) / plants["units"]
        unit = unit_kw, plants["net_head_m"], prices
        return equipment_usd(plants["turbine"], *unit), micro_set_usd(*unit)

    def cost_usd(self, plants: Plants, prices: Prices) -> dict[str, Floats]:
        """A unit's quoted price moves no powerhouse."""
        usd = plants["units"] * np.minimum(*self._unit_prices_usd(plants, prices))
        quoted_usd = plants["units"] * prices["unit_usd"] + 0 * usd if "unit_usd" in prices else usd
        return {"equipment": quoted_usd, "powerhouse": prices["powerhouse_share"] * usd}

    def findings(self, plant: Plants, prices: Prices) -> Said:
        turbine, head_m = plant["turbine"], plant["net_head_m"]
        yield from ((ASSUMED, note) for note in self.notes)
        if head_m <= 0:
            return
        if turbine is None:
            duty = head_m, plant["design_flow_m3s"], plant["units"]
            yield FAILS, selection.explain_no_turbine(*duty, *self.grid)
            if not self.has_own_curve:
                yield ASSUMED, options.usual_efficiency_note()
        elif turbine not in plant["suiting"]:
            yield from ((FAILS, each) for each in head_cautions(codes("turbine", turbine), head_m))
            yield (
                FAILS,
                say(
                    "No usual {turbine} turbine suits this head and flow for each unit. Types that "
                    "do: {others}.",
                    turbine=turbine_name(turbine),
                    others=joined([*map(turbine_name, plant["suiting"])]) or say("none"),
                ),
            )
        else:
            yield from (
                (IN_DOUBT, each) for each in head_cautions(codes("turbine", turbine), head_m)
            )
            if not plant["turbines"]["usual"][0]:
                note = say(
                    "A {turbine} turbine suits, but is unusual for this head, power and river.",
                    turbine=turbine_name(turbine),
                )
                yield TO_HEED, note
            if not self.named:
                yield (
                    ASSUMED,
                    say("The type of turbine is the first in the ranking of those that suit."),
                )
        if "power_kw" in plant:
            yield from self._on_output(plant, prices)
        else:
            yield (
                FAILS,
                say(
                    "No part-load curve is known for a {turbine} turbine at this head, so there is "
                    "no power or energy. Give efficiency in [plant].",
                    turbine=turbine_name(turbine),
                ),
            )

    def _on_output(self, plant: Plants, prices: Prices) -> Said:
        if plant["power_kw"] > (most_kw := constant("small_plant_kw")):
            yield (
                IN_DOUBT,
                say(
                    "At {power:,.0f} kW this is no small plant. The methods and prices here are "
                    "meant for up to {most:,.0f} kW.",
                    power=plant["power_kw"],
                    most=most_kw,
                ),
            )
        if (share := plant["generator"]) != 1:
            yield (
                ASSUMED,
                say("Assumed a generator efficiency of {share:.3f}, for its size.", share=share),
            )
        if self.river and not any(self.limits.sanitary_m3s) and not self.limits.fish_pass_m3s:
            yield IN_DOUBT, options.NO_RELEASE
        if self.river and "min_turbine_ratio" not in self.stated:
            load = self.running(plant).limits.min_turbine_ratio
            yield (
                ASSUMED,
                say("Assumed that a unit stops below {load:g} of its design flow.", load=load),
            )
        if self.river and "availability" not in self.stated:
            percent = 100 - 100 * self.availability(plant["units"])[0]
            yield (
                ASSUMED,
                say(
                    "The energy for sale assumes that outages take {percent:.2g} %.",
                    percent=percent,
                ),
            )
        if math.isnan(plant["capital_usd"]) or prices.keys() & {"equipment_usd", "unit_usd"}:
            return
        if np.less(*self._unit_prices_usd(plant, prices)):
            unit_kw = plant["power_kw"] / plant["units"]
            yield from ((IN_DOUBT, each) for each in equipment_cautions(plant["turbine"], unit_kw))
        else:
            note = say(
                "The price of a micro unit is an assumption. Ask a maker for one, and give it as "
                "unit_usd in [prices]."
            )
            yield IN_DOUBT, note

    def summary(self, plant: Plants) -> str | None:
        if not plant["turbine"]:
            return None
        words = [layout_name(plant["turbine"], plant["units"])]
        if plant["turbine"] in plant.get("suiting", ()):
            speed, runner = plant["turbines"]["speed_rpm", "runner_m"].row(0)
            words.append(say("{speed:.0f} rpm, runner {runner:.2f} m", speed=speed, runner=runner))
            words += [say("jets: {count}", count=plant["jets"])] if plant["jets"] else []
        return joined(words)

    def details(self, plant: Plants) -> dict[str, Any]:
        if plant["net_head_m"] <= 0:
            return {}
        flow_m3s, peak_kw = plant["design_flow_m3s"], None
        if self.load and self.river:
            # A listed unit may take more than this plant, while the river nearly always has it.
            flows_m3s, time_below, *_ = self.river.for_energy.duration(self.limits)
            firm = time_below[1:].searchsorted(1 - constant("firm_percent") / 100)
            flow_m3s, peak_kw = max(flow_m3s, flows_m3s[firm]), self.load.peak_kw.max()
        options: dict[str, Any] = {"catalog": self.catalog or None, "load_kw": peak_kw}
        return {"units": select_units(plant["net_head_m"], flow_m3s, **options)}
