"""The penstock."""

import math
from typing import Any

import numpy as np
import polars as pl

from smallhydro_tables.core.errors import InputError, OutOfRangeError
from smallhydro_tables.core.names import standard_name
from smallhydro_tables.core.numeric import Array, Floats
from smallhydro_tables.core.text import say
from smallhydro_tables.design.site.findings import ASSUMED, FAILS, IN_DOUBT, TO_HEED
from smallhydro_tables.design.site.keys import TEXT, picked, require_key, section
from smallhydro_tables.design.site.part import Part, Plants, Said, is_one
from smallhydro_tables.design.site.river import SiteRiver
from smallhydro_tables.reading.site_file import Site
from smallhydro_tables.subjects.costs.formulas import Prices, laid_usd_per_kg
from smallhydro_tables.subjects.pipes import lookups as pipes
from smallhydro_tables.subjects.pipes import selection
from smallhydro_tables.subjects.pipes.hydraulics import losses
from smallhydro_tables.subjects.pipes.materials import MATERIALS, property_of
from smallhydro_tables.subjects.pipes.selection import SIZE, options_for, size_of

# A wider pipe than runs at this is not worth its price, unless it is the narrowest that will do.
SLOWEST_MS = 0.6
LIMITS = ("max_loss_percent", "max_velocity_ms")
NUMBERS = ["length_m", *SIZE[1:], *LIMITS, "local_share", "fittings_k", "roughness_mm", "temp_c"]
NUMBERS += ["surge_ratio", "closure_s", "working_factor", "temperature_factor", "class_factor"]


class Penstock(Part):
    order, title = 40, say("Penstock")
    sections = {"penstock": section(NUMBERS, method=TEXT, material=TEXT)}

    def __init__(self, inputs: Site, river: SiteRiver | None) -> None:
        self.exists, self.has_river = "penstock" in inputs, river is not None
        self.head_m, self.own_keys = inputs[""]["head_m"], inputs.get("penstock", {})
        self.options = picked(inputs[""], "temp_c") | self.own_keys
        self.left_out = {} if self.exists else {"penstock": say("a penstock")}
        if self.exists:
            require_key(self.options.get("length_m"), "length_m", "in [penstock]")
        if self.options.keys() & set(SIZE) == {"outer_mm"}:
            raise InputError(
                "[penstock] needs sdr or material beside outer_mm, or no size to have a pipe "
                "chosen."
            )
        self.limits = selection.limits_of(self.options)
        method = standard_name("friction method", self.options.get("method", "colebrook"))
        self.follows_paper = method == "paper"

    def choices(self, flows_m3s: Array, prices: Prices | None = None) -> pl.DataFrame:
        """For each design flow, each size that will do, in its lightest class.

        With prices, a pipe is left out if a cheaper one loses less.
        """
        if not self.exists:
            nothing = {name: pl.lit(None, pl.Float64) for name in SIZE}
            nothing["material"] = pl.lit(None, pl.String)
            return pl.DataFrame({"design_flow_m3s": flows_m3s}).with_columns(**nothing)
        every = selection.every_pipe(self.head_m, flows_m3s, self.options)
        holding = every.filter(selection.will_do(*self.limits)).sort("mass_kg_per_m", "loss_m")
        if holding.is_empty():
            why = selection.explain_no_pipe(every.filter(flow_m3s=flows_m3s[0]), *self.limits)
            raise OutOfRangeError(f"No design passes every check. {why}")
        velocity = pl.col("velocity_ms")
        sizes = holding.unique(
            ["flow_m3s", "material", "outer_mm"], keep="first", maintain_order=True
        ).filter(
            (velocity >= SLOWEST_MS) | (velocity == velocity.max().over("flow_m3s", "material"))
        )
        if prices:
            usd_per_kg = {each: laid_usd_per_kg(each, prices) for each in MATERIALS}
            sizes = sizes.sort(
                pl.col("mass_kg_per_m")
                * pl.col("material").replace_strict(usd_per_kg, return_dtype=pl.Float64)
            )
            sizes = sizes.filter(pl.col("loss_m") <= pl.col("loss_m").cum_min().over("flow_m3s"))
        return sizes.select(*SIZE, "bore_mm", "mass_kg_per_m", design_flow_m3s="flow_m3s")

    def keys_for(self, choice: Plants) -> Site:
        """The changes to the site file that fix this choice."""
        if not self.exists:
            return {}
        kept = options_for(self.own_keys, size_of(choice)) | picked(self.own_keys, *LIMITS)
        return {"penstock": dict.fromkeys(self.own_keys) | kept}

    def size(self, plants: Plants) -> Plants:
        if not self.exists:
            return {}
        if not is_one(plants):
            return self._friction(plants)
        flow_m3s = plants["design_flow_m3s"]
        if (chosen := selection.given_pipe(self.options)) is None:
            every = selection.every_pipe(self.head_m, [flow_m3s], self.options)
            holding = selection.usual_choice(every.filter(selection.will_do(*self.limits)))
            if holding.is_empty():
                return {"why_no_pipe": selection.explain_no_pipe(every, *self.limits)}
            chosen = options_for(self.options, size_of(holding.row(0, named=True)))
        pipe = pipes.penstock(self.head_m, flow_m3s, **chosen)
        own = picked(vars(pipe), *SIZE, "bore_mm", "mass_kg_per_m")
        return own | self._friction(own) | {"penstock": pipe}

    def _friction(self, plants: Plants) -> Plants:
        is_of = [np.asarray(plants["material"] == material) for material in MATERIALS]
        usual_mm = np.select(is_of, [property_of(each, "roughness_mm") for each in MATERIALS])
        size = np.asarray(plants["outer_mm"]), np.asarray(plants["sdr"])
        return {
            "roughness_mm": self.options.get("roughness_mm", usual_mm),
            "as_paper": self.follows_paper and is_of[0] & pipes.is_papers_pipe(*size),
            "is_of": np.argmax(is_of, axis=0),
        }

    def loss_m(self, plants: Plants, flow_m3s: Floats) -> Floats:
        if "bore_mm" not in plants:
            return 0.0
        given: dict[str, Any] = {"temp_c": pipes.TEMP_C.usual} | self.options
        given |= {"flow_m3s": flow_m3s, "roughness_mm": plants["roughness_mm"]}
        return losses(given, plants["bore_mm"], plants["as_paper"])["loss_m"]

    def cost_usd(self, plants: Plants, prices: Prices) -> dict[str, Floats]:
        if "bore_mm" not in plants:
            return {"penstock": math.nan if self.exists else 0.0}
        usd_per_kg = np.array([laid_usd_per_kg(each, prices) for each in MATERIALS])
        mass_kg = plants["mass_kg_per_m"] * self.options["length_m"]
        return {"penstock": mass_kg * usd_per_kg[plants["is_of"]]}

    def findings(self, plant: Plants, prices: Prices) -> Said:
        if (pipe := plant.get("penstock")) is None:
            if self.exists:
                yield FAILS, plant["why_no_pipe"]
            if self.has_river:
                yield IN_DOUBT, say("There is no penstock, so the energy counts no loss of head.")
            return
        if selection.given_pipe(self.options) is None:
            rule = say(
                "The pipe is the lightest that holds, loses at most {loss:g} % of the head and "
                "runs at up to {velocity:g} m/s. PE is preferred where it may be used.",
                loss=self.limits[0],
                velocity=self.limits[1],
            )
            yield ASSUMED, rule
        yield ASSUMED, pipes.loss_note(pipe, plant["design_flow_m3s"])
        for caution in pipes.pipe_cautions(pipe, self.limits[1]):
            yield IN_DOUBT if pipe.ok else FAILS, caution
        if pipe.min_closure_s:
            yield TO_HEED, say("Penstock: {note}", note=pipes.closure_note(pipe))
        if not pipe.holds_vacuum:
            yield TO_HEED, say("Penstock: {note}", note=pipes.vacuum_note(pipe))

    def summary(self, plant: Plants) -> str | None:
        if "penstock" not in plant:
            return None
        name = pipes.pipe_name(plant["penstock"])
        return say("{pipe}; {length:,.0f} m", pipe=name, length=self.options["length_m"])
