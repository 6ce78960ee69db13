"""The penstock."""

import dataclasses
import math
from typing import Any

import numpy as np
import polars as pl

from smallhydro_tables.core.arguments import Argument
from smallhydro_tables.core.errors import InputError, OutOfRangeError
from smallhydro_tables.core.names import standard_name
from smallhydro_tables.core.numeric import Array, Floats
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.core.text import say
from smallhydro_tables.design.site.findings import ASSUMED, FAILS, IN_DOUBT, TO_HEED
from smallhydro_tables.design.site.keys import POINTS, SWITCH, TEXT, picked, require_key, section
from smallhydro_tables.design.site.part import Part, Plants, Said, is_one
from smallhydro_tables.design.site.river import SiteRiver
from smallhydro_tables.reading.site_file import Site
from smallhydro_tables.subjects.costs.formulas import Prices, laid_usd_per_kg
from smallhydro_tables.subjects.pipes import formulas, selection
from smallhydro_tables.subjects.pipes import lookups as pipes
from smallhydro_tables.subjects.pipes.hydraulics import losses
from smallhydro_tables.subjects.pipes.materials import MATERIALS, holds_vacuum, property_of
from smallhydro_tables.subjects.pipes.route import MISFIT, Route, route_of, tapered
from smallhydro_tables.subjects.pipes.selection import SIZE, options_for, size_of

# A quick search takes a dearer pipe only if it saves this share of the head.
LEAST_GAIN = 0.001
LIMITS = ("max_loss_percent", "max_velocity_ms")
# A search looks this far past each limit, to learn whether it binds.
LOOSENED = (2, 1.3)
# Options of PE that set what a class bears.
FACTORS = ("working_factor", "temperature_factor", "class_factor", "temp_c")
NUMBERS = ["length_m", *SIZE[1:], *LIMITS, "local_share", "fittings_k", "roughness_mm"]
NUMBERS += ["surge_ratio", "closure_s", *FACTORS, "count"]
TAPERED = ["outer_mm", "wall_mm", "mass_kg_per_m", "wave_speed_ms", "allowed_pressure_m"]
# What the parts downstream need to know of a pipe.
RESULTS = (*SIZE, "bore_mm", "velocity_ms", "max_pressure_m")
# The inlet may lie as deep as a forebay.
DEEPEST_INLET = Argument("basin", "max_depth_m")


class Penstock(Part):
    order, title = 40, say("Penstock")
    sections = {
        "penstock": section(NUMBERS, method=TEXT, material=TEXT, profile=POINTS, taper=SWITCH)
    }

    def __init__(self, inputs: Site, river: SiteRiver | None) -> None:
        super().__init__(inputs, river)
        self.exists, self.has_river = "penstock" in inputs, river is not None
        self.own_keys = inputs.get("penstock", {})
        self.options = picked(inputs[""], "temp_c") | self.own_keys
        self.limits = selection.limits_of(self.options)
        # A plant in a weir has none.
        self.is_missed = inputs[""]["head_m"] >= constant("weir_plant_head_m")
        if not self.exists:
            self.left_out = {"penstock": say("a penstock")} if self.is_missed else {}
            return
        if self.options.keys() & set(SIZE) == {"outer_mm"}:
            raise InputError(
                say(
                    "[penstock] needs sdr or material beside outer_mm, or no size to have a pipe "
                    "chosen."
                )
            )
        length_m, profile = self.options.get("length_m"), self.options.pop("profile", None)
        if profile is None or length_m is not None:
            require_key(length_m, "length_m", "in [penstock]")
            Argument("pipes", "length_m").require(length_m)
        self.route = route_of(length_m, profile)
        self.options["length_m"] = self.route.length_m
        # A stated diameter is that of one pipe, and a stated wall runs the whole way.
        count = self.options.pop("count", 1 if "outer_mm" in self.options else None)
        self.count = None if count is None else Argument("pipes", "count").require(count)
        self.tapers = self.options.pop("taper", not self.options.keys() & set(SIZE[2:]))
        method = standard_name("friction method", self.options.get("method", "colebrook"))
        self.follows_paper = method == "paper"
        loss, velocity = self.limits
        self.limits_named = {
            "loss": say("the limit of {most:g} % on the pipe's loss (max_loss_percent)", most=loss),
            "velocity": say(
                "the limit of {most:g} m/s in the pipe (max_velocity_ms)", most=velocity
            ),
            "grade_line": say("the hydraulic grade line over the pipe's profile"),
        }

    def _count(self, flow_m3s: Floats) -> Floats:
        return self.count + 0 * flow_m3s if self.count else formulas.pipe_count(flow_m3s)

    def _every(
        self, upstream: Plants, velocities_ms: tuple[float, float] | None = None
    ) -> pl.DataFrame:
        """Each listed pipe at each design flow. All are checked at the profile's lowest point."""
        flows_m3s = np.ravel(upstream["design_flow_m3s"])
        counts = self._count(flows_m3s)
        shared = pl.DataFrame(
            {
                "design_flow_m3s": flows_m3s,
                "pipes": counts,
                "flow_m3s": flows_m3s / counts,
                "level_m": np.ravel(upstream["net_head_m"]),
            }
        )
        head_m = np.max(upstream["static_head_m"]) + self.route.dip_m
        every = selection.every_pipe(
            head_m, np.unique(shared["flow_m3s"]), self.options, velocities_ms
        )
        every = every.join(shared, "flow_m3s", maintain_order="left")
        running = (each.to_numpy()[:, None] for each in every["level_m", "loss_m", "velocity_ms"])
        is_above = np.asarray((self.route.clearance_m(*running) < 0).any(axis=-1))
        return every.with_columns(beyond_grade_line=is_above)

    def choices(self, upstream: Plants, prices: Prices | None = None) -> pl.DataFrame:
        """For each design flow, each size that will do or nearly, in its lightest class.

        With prices, a pipe is left out if a cheaper one that is laid alike loses hardly more.
        """
        if not self.exists:
            nothing = {name: pl.lit(None, pl.Float64) for name in SIZE}
            nothing["material"] = pl.lit(None, pl.String)
            flows = pl.DataFrame({"design_flow_m3s": np.ravel(upstream["design_flow_m3s"])})
            return flows.with_columns(**nothing, pipes=0.0)
        slowest_ms = constant("slowest_pipe_ms")
        every = self._every(upstream, (slowest_ms / 2, LOOSENED[1] * self.limits[1]))
        if every.filter(selection.will_do(*self.limits)).is_empty():
            every = self._every(upstream)
        if every.filter(selection.will_do(*self.limits)).is_empty():
            first = every.filter(design_flow_m3s=every["design_flow_m3s"][0])
            why = selection.explain_no_pipe(first, *self.limits)
            raise OutOfRangeError(say("No design passes every check. {why}", why=why))
        velocity, flow = pl.col("velocity_ms"), "design_flow_m3s"
        sizes = (
            every.filter(selection.will_do(*np.multiply(self.limits, LOOSENED)))
            .sort("mass_kg_per_m", "loss_m")
            .with_columns(
                beyond_loss=pl.col("loss_percent") > self.limits[0],
                beyond_velocity=velocity > self.limits[1],
            )
            .with_columns(beyond=pl.any_horizontal("^beyond_.*$"))
            .unique([flow, "material", "outer_mm"], keep="first", maintain_order=True)
            .filter(
                (velocity >= slowest_ms)
                | (velocity == velocity.max().over(flow, "material", "beyond"))
            )
        )
        sizes = self._with_masses(sizes, float(np.max(upstream["static_head_m"])))
        if prices:
            usd_per_kg = {each: laid_usd_per_kg(each, prices) for each in MATERIALS}
            material, loss = pl.col("material"), pl.col("loss_m")
            sizes = sizes.sort(
                pl.col("pipe_kg") * material.replace_strict(usd_per_kg, return_dtype=pl.Float64)
            )
            least_before = loss.cum_min().shift(fill_value=math.inf)
            alike = flow, "beyond", material == "steel"
            gain_m = least_before.over(alike) - loss
            sizes = sizes.filter(gain_m > LEAST_GAIN * np.max(upstream["static_head_m"]))
        return sizes.select(*RESULTS, flow, "pipes", "pipe_kg", "^beyond_.*$", pipe_loss_m="loss_m")

    def _walls(self, pipe: Plants, material: str, head_m: float) -> dict[str, Array]:
        """Between each two stations. A closure within the wave's round trip allows no taper."""
        factors = {"temp_c": pipes.TEMP_C.usual} | picked(self.options, *FACTORS)
        walls = tapered(self.route, head_m, material, pipe, factors)
        trip_s = 2 * self.route.length_m / walls["wave_speed_ms"].min(axis=-1, keepdims=True)
        tapers = self.tapers & (self.options.get("closure_s", math.inf) >= trip_s)
        return {name: np.where(tapers, values, pipe[name]) for name, values in walls.items()}

    def _with_masses(self, sizes: pl.DataFrame, head_m: float) -> pl.DataFrame:
        key, frames = ["material", "outer_mm", "wall_mm"], []
        for (material,), own in sizes.unique(key).group_by("material"):
            columns = {each.name: each.to_numpy()[:, None] for each in own[TAPERED]}
            kg_per_m = self._walls(columns, str(material), head_m)["mass_kg_per_m"]
            frames.append(own[key].with_columns(each_kg=kg_per_m @ np.diff(self.route.stations_m)))
        every = sizes.join(pl.concat(frames), key, maintain_order="left")
        return every.with_columns(pipe_kg=pl.col("each_kg") * pl.col("pipes"))

    def keys_for(self, choice: Plants) -> Site:
        """The changes to the site file that fix this choice."""
        if not self.exists:
            return {}
        kept = options_for(self.own_keys, size_of(choice)) | picked(self.own_keys, *LIMITS)
        kept |= {"taper": self.tapers} | ({"count": n} if (n := choice["pipes"]) > 1 else {})
        return {"penstock": dict.fromkeys(self.own_keys) | kept}

    def size(self, plants: Plants) -> Plants:
        if not self.exists or np.max(plants["static_head_m"]) <= 0:
            return {}
        count = self._count(plants["design_flow_m3s"])
        # Pipes that share the flow unasked each feed a unit.
        found = {"route": self.route, "pipes": count, "least_units": 1 if self.count else count}
        if not is_one(plants):
            found |= self._friction(plants)
            half_m = self.loss_m(plants | found, plants["design_flow_m3s"] / 2)
            return found | {"loss_exponent": np.log2(plants["pipe_loss_m"] / half_m)}
        if (chosen := selection.given_pipe(self.options)) is None:
            every = self._every(plants)
            holding = every.filter(selection.will_do(*self.limits))
            if holding.is_empty():
                return found | {"why_no_pipe": selection.explain_no_pipe(every, *self.limits)}
            if not holding["beyond_grade_line"].all():
                holding = holding.filter(beyond_grade_line=False)
            size = size_of(selection.usual_choice(holding).row(0, named=True))
            chosen = options_for(self.options, size)
        head_m = plants["static_head_m"]
        pipe = pipes.penstock(
            head_m + self.route.dip_m, plants["design_flow_m3s"] / count, **chosen
        )
        found |= picked(vars(pipe), *RESULTS) | self._friction(vars(pipe))
        found |= {"pipe_loss_m": pipe.loss_m, "inlet_level_m": plants["net_head_m"]}
        return found | self._in_sections(pipe, head_m, float(count))

    def _in_sections(self, pipe: pipes.Penstock, head_m: float, count: float) -> Plants:
        walls, stations_m = self._walls(vars(pipe), pipe.material, head_m), self.route.stations_m
        starts = np.flatnonzero(np.diff(walls["wall_mm"], prepend=0))
        steps_kg = count * walls["mass_kg_per_m"] * np.diff(stations_m)
        sections = {
            "from_m": stations_m[starts],
            "to_m": stations_m[np.r_[starts[1:], -1]],
            "wall_mm": walls["wall_mm"][starts],
            "mass_kg": np.add.reduceat(steps_kg, starts),
        }
        if len(starts) > 1:
            # A sudden stop would send the whole surge up into the thin walls.
            trip_s = 2 * self.route.length_m / walls["wave_speed_ms"].min()
            thinnest = np.asarray(pipe.outer_mm), walls["wall_mm"].min()
            pipe = dataclasses.replace(
                pipe,
                min_closure_s=max(float(pipe.min_closure_s), float(trip_s)),
                holds_vacuum=bool(holds_vacuum(pipe.material, *thinnest)),
            )
        return {"penstock": pipe, "penstock_sections": sections, "pipe_kg": steps_kg.sum()}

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
        if "loss_exponent" in plants:
            # For estimates, a power of the flow through the loss at full and at half flow.
            load = flow_m3s / plants["design_flow_m3s"]
            return plants["pipe_loss_m"] * load ** plants["loss_exponent"]
        given: dict[str, Any] = {"temp_c": pipes.TEMP_C.usual} | self.options
        given |= {"flow_m3s": flow_m3s / plants["pipes"], "roughness_mm": plants["roughness_mm"]}
        return losses(given, plants["bore_mm"], plants["as_paper"])["loss_m"]

    def cost_usd(self, plants: Plants, prices: Prices) -> dict[str, Floats]:
        if "bore_mm" not in plants:
            return {"penstock": math.nan if self.exists else 0.0}
        usd_per_kg = np.array([laid_usd_per_kg(each, prices) for each in MATERIALS])
        return {"penstock": plants["pipe_kg"] * usd_per_kg[plants["is_of"]]}

    def findings(self, plant: Plants, prices: Prices) -> Said:
        if (pipe := plant.get("penstock")) is None:
            if "why_no_pipe" in plant:
                yield FAILS, plant["why_no_pipe"]
            if self.has_river and not plant.get("headrace"):
                note = say("There is no penstock, so the energy counts no loss of head.")
                yield IN_DOUBT if self.is_missed else ASSUMED, note
            return
        if selection.given_pipe(self.options) is None:
            rule = say(
                "The pipe is the lightest that holds, loses at most {loss:g} % of the head and "
                "runs at up to {velocity:g} m/s. PE is preferred where it may be used.",
                loss=self.limits[0],
                velocity=self.limits[1],
            )
            yield ASSUMED, rule
        yield ASSUMED, pipes.loss_note(pipe, plant["design_flow_m3s"] / plant["pipes"])
        for caution in pipes.pipe_cautions(pipe, self.limits[1]):
            yield IN_DOUBT if pipe.ok else FAILS, caution
        if pipe.min_closure_s:
            yield TO_HEED, say("Penstock: {note}", note=pipes.closure_note(pipe))
        if not pipe.holds_vacuum:
            yield TO_HEED, say("Penstock: {note}", note=pipes.vacuum_note(pipe))
        if self.route.is_surveyed:
            yield from self._on_profile(plant, pipe)
            return
        if self.route.length_m + DEEPEST_INLET.usual < plant["static_head_m"]:
            note = say(
                "A penstock of {length:.4g} m cannot fall by {head:.4g} m, so its loss and price "
                "are too low. Check its length and the head.",
                length=self.route.length_m,
                head=plant["static_head_m"],
            )
            yield IN_DOUBT, note
        if len(plant["penstock_sections"]["wall_mm"]) > 1:
            note = say(
                "The wall tapers for a pipe that falls evenly. One that is steep at its top needs "
                "more: give its profile."
            )
            yield ASSUMED, note

    def _on_profile(self, plant: Plants, pipe: pipes.Penstock) -> Said:
        route, head_m = self.route, plant["static_head_m"]
        clearance_m = route.clearance_m(plant["inlet_level_m"], pipe.loss_m, pipe.velocity_ms)
        if clearance_m.min() < 0:
            note = say(
                "At {distance:,.0f} m the penstock lies {height:.1f} m above the hydraulic grade "
                "line, so air would gather there and cut the flow. Lower it, or widen the pipe.",
                distance=route.distance_m[1 + clearance_m.argmin()],
                height=-clearance_m.min(),
            )
            yield FAILS, note
        if not -MISFIT * head_m <= head_m - route.height_m[0] <= DEEPEST_INLET.usual:
            note = say(
                "The penstock's profile falls {fall:.4g} m, but the head on it is {head:.4g} m. "
                "Its last point is taken as the turbine. Check both.",
                fall=route.height_m[0],
                head=head_m,
            )
            yield IN_DOUBT, note

    def summary(self, plant: Plants) -> str | None:
        if "penstock" not in plant:
            return None
        name, walls_mm = pipes.pipe_name(plant["penstock"]), plant["penstock_sections"]["wall_mm"]
        if plant["pipes"] > 1:
            name = say("{count} × {turbine}", count=int(plant["pipes"]), turbine=name)
        if len(walls_mm) > 1:
            name = say("{pipe}, thinning to {wall:g} mm", pipe=name, wall=walls_mm.min())
        return say("{pipe}; {length:,.0f} m", pipe=name, length=self.route.length_m)

    def details(self, plant: Plants) -> dict[str, Any]:
        if (pipe := plant.get("penstock")) is None:
            return {}
        route, level_m = self.route, plant["inlet_level_m"]
        if not route.is_surveyed:
            ends = np.array([[0, route.length_m], [plant["static_head_m"], 0]])
            route = Route(route.length_m, *ends)
        line_m = route.elevation_m[-1] + route.grade_line_m(level_m, pipe.loss_m, pipe.velocity_ms)
        profile = {"distance_m": route.distance_m, "elevation_m": route.elevation_m}
        whole = {"net_head_m": float(level_m - pipe.loss_m)}
        whole["power_kw"] = float(plant.get("power_kw", pipe.power_kw))
        return {
            "penstock": dataclasses.replace(pipe, **whole),
            "penstock_count": int(plant["pipes"]),
            "penstock_sections": pl.DataFrame(plant["penstock_sections"]),
            "penstock_profile": pl.DataFrame(profile | {"grade_line_m": line_m}),
        }
