"""A site's pipe, turbines and energy."""

import dataclasses
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

import numpy as np
import polars as pl

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.names import codes, standard_name
from smallhydro_tables.core.numeric import Floats
from smallhydro_tables.core.release.store import constant, rows
from smallhydro_tables.core.text import collect_warnings, joined, say
from smallhydro_tables.design.energy.annual import annual_energy, energy_sweep
from smallhydro_tables.design.energy.options import NO_RELEASE, PlantOptions, plants_of
from smallhydro_tables.design.hydrology.duration import environmental_flow
from smallhydro_tables.design.site.file import SiteFile, beside, needed
from smallhydro_tables.design.site.result import FAILS, IN_DOUBT, TO_HEED, Findings, SiteDesign
from smallhydro_tables.design.site.river import Flows
from smallhydro_tables.subjects.pipes import lookups as pipes
from smallhydro_tables.subjects.pipes.lookups import Pipe, closure_note, pipe_cautions, vacuum_note
from smallhydro_tables.subjects.pipes.selection import (
    every_pipe,
    explain_no_pipe,
    given_pipe,
    limits_of,
    options_for,
    size_of,
    usual_choice,
    will_do,
)
from smallhydro_tables.subjects.turbines import efficiency
from smallhydro_tables.subjects.turbines.ranges import head_cautions, turbine_name
from smallhydro_tables.subjects.turbines.selection import (
    ALTITUDE_M,
    COLUMNS,
    FREQUENCY_HZ,
    UNITS,
    explain_no_turbine,
    suiting,
)


def pipe_options(file: SiteFile) -> dict[str, Any]:
    options = file.given("temp_c") | file.section("penstock")
    needed(options.get("length_m"), "length_m", "in [penstock]")
    if options.keys() & {"outer_mm", "sdr", "material", "wall_mm", "pressure_class"} == {
        "outer_mm"
    }:
        raise InputError(
            "[penstock] needs sdr or material beside outer_mm, or no size to have a pipe chosen."
        )
    return options


def choose_pipe(site: SiteDesign, file: SiteFile, findings: Findings) -> Pipe | None:
    """Choose or check the pipe, and return the options that name it."""
    options = pipe_options(file)
    limits = limits_of(options)
    if (chosen := given_pipe(options)) is None:
        every = every_pipe(site.head_m, [site.design_flow_m3s], options)
        if (holding := usual_choice(every.filter(will_do(*limits)))).is_empty():
            findings.warn(FAILS, explain_no_pipe(every, *limits))
            return None
        chosen = options_for(options, size_of(holding.row(0, named=True)))
        findings.notes.append(
            say(
                "The pipe is the lightest that holds, loses at most {loss:g} % of the head and "
                "runs at up to {velocity:g} m/s. PE is preferred where it may be used.",
                loss=limits[0],
                velocity=limits[1],
            )
        )
    site.penstock = pipe = pipes.penstock(site.head_m, site.design_flow_m3s, **chosen)
    site.net_head_m = float(pipe.net_head_m)
    findings.warn(IN_DOUBT if pipe.ok else FAILS, *pipe_cautions(pipe, limits[1]))
    orders = [closure_note(pipe)] * bool(pipe.min_closure_s) + [vacuum_note(pipe)] * (
        not pipe.holds_vacuum
    )
    findings.warn(TO_HEED, *(say("Penstock: {note}", note=each) for each in orders))
    return cast(Pipe, chosen | size_of(vars(pipe)) | {"max_velocity_ms": limits[1]})


def grid_of(file: SiteFile) -> tuple[float, float]:
    plant = file.section("plant")
    return FREQUENCY_HZ.require(plant.get("frequency_hz")), ALTITUDE_M.require(
        plant.get("altitude_m")
    )


def named_turbine(file: SiteFile) -> str | None:
    return None if file.is_auto or file.turbine is None else standard_name("turbine", file.turbine)


def stated_options(
    file: SiteFile, path: Path, flows: Flows | None, notes: list[str]
) -> dict[str, Any]:
    """The options of `annual_energy` that the file itself gives."""
    options = file.section("plant", *PlantOptions.__optional_keys__) | file.section("restrictions")
    options |= file.section("flow", "spread_cv")
    if "efficiency_curve" in options:
        options["efficiency_curve"] = beside(path, options["efficiency_curve"])
    if rule := options.pop("environmental_rule", None):
        if "sanitary_m3s" in options:
            raise InputError("[restrictions] takes sanitary_m3s or environmental_rule, not both.")
        options["sanitary_m3s"] = environmental_flow(
            needed(flows, "[flow]", "for environmental_rule"), rule
        )
        notes.append(
            say(
                "The release follows the rule {rule}, taken second-hand. The permit may ask for "
                "another.",
                rule=rule,
            )
        )
    return options


def usual_for(turbine: str, stated: Mapping[str, Any]) -> dict[str, Any]:
    """The stated options, and what a whole plant with this type gets where they are silent."""
    usual: dict[str, Any] = {"availability": constant("site_availability")}
    for row in rows("turbine_ranges"):
        if row["turbine"] == turbine:
            usual["min_turbine_ratio"] = row["min_load"]
    return usual | ({} if "efficiency" in stated else {"turbine": turbine}) | dict(stated)


def choose_turbines(
    site: SiteDesign,
    file: SiteFile,
    stated: dict[str, Any],
    flows: Flows | None,
    findings: Findings,
) -> dict[str, Any]:
    """Settle the type and the number of units. Returns the options of `annual_energy`."""
    named, duty = named_turbine(file), (site.net_head_m, site.design_flow_m3s)
    counts = (
        range(1, int(UNITS.high) + 1)
        if file.is_auto and "units" not in stated
        else [int(UNITS.require(stated.get("units")))]
    )
    site.unit_count, options, most_mwh = counts[0], stated, 0.0
    site.turbines = suiting(*duty, counts[0], *grid_of(file))
    for count in counts if file.is_auto else ():
        if (found := suiting(*duty, count, *grid_of(file))).is_empty():
            continue
        trial = usual_for(found["turbine"][0], stated | {"units": count})
        with collect_warnings():
            swept = (
                energy_sweep(flows, site.net_head_m, site.design_flow_m3s, **trial)
                if flows
                else None
            )
        energy_mwh = 1.0 if swept is None else max(float(swept["energy_mwh"].sum()), 1e-9)
        if energy_mwh <= most_mwh * (1 + constant("worthwhile_unit_gain")):
            break
        site.turbines, site.unit_count, most_mwh = found, count, energy_mwh

    site.turbine = named or (site.turbines["turbine"][0] if site.turbines.height else None)
    if site.turbine is None:
        findings.warn(
            FAILS if file.is_whole else IN_DOUBT,
            explain_no_turbine(*duty, site.unit_count, *grid_of(file)),
        )
    else:
        _put_first(site, site.turbine, findings)
        if file.is_whole:
            jets = site.turbines["jets"][0]
            options = usual_for(
                site.turbine, ({"jets": jets} if jets else {}) | stated | {"units": site.unit_count}
            )
        elif named and "efficiency" not in stated:
            options = stated | {"turbine": named}
    if site.turbine and not named:
        findings.notes.append(
            say("The type of turbine is the first in the ranking of those that suit.")
        )
    return options


def _put_first(site: SiteDesign, turbine: str, findings: Findings) -> None:
    assert site.turbines is not None
    if turbine not in site.turbines["turbine"]:
        others = joined([turbine_name(each) for each in site.turbines["turbine"]]) or say("none")
        findings.warn(FAILS, *head_cautions(codes("turbine", turbine), site.net_head_m))
        findings.warn(
            FAILS,
            say(
                "No usual {turbine} turbine suits this head and flow for each unit. Types that "
                "do: {others}.",
                turbine=turbine_name(turbine),
                others=others,
            ),
        )
        site.turbines = pl.DataFrame([{"turbine": turbine}], COLUMNS).vstack(site.turbines)
    site.turbines = site.turbines.sort(pl.col("turbine") != turbine, maintain_order=True)


def generator_share(options: Mapping[str, Any], shaft_kw: Floats) -> Floats:
    """The generator's efficiency, if the options give a turbine's curve and no generator."""
    at_shaft = (
        options.keys() & {"turbine", "efficiency_curve"} and "generator_efficiency" not in options
    )
    return efficiency.generator_efficiency(shaft_kw / options.get("units", 1)) if at_shaft else 1.0


def rate_plant(
    site: SiteDesign,
    file: SiteFile,
    options: dict[str, Any],
    flows: Flows | None,
    pipe: Pipe | None,
    findings: Findings,
) -> dict[str, Any]:
    """The power and the energy. Returns all arguments of `annual_energy` after the flows."""
    with collect_warnings():
        (plant,) = plants_of(
            site.net_head_m, np.array([site.design_flow_m3s]), cast(PlantOptions, options), []
        )
    rated_kw = float(plant.output(np.array([site.design_flow_m3s]))[0][0])
    generator = float(generator_share(options, max(rated_kw, 1e-9)))
    site.power_kw = rated_kw * generator
    if site.power_kw > (most_kw := constant("small_plant_kw")):
        findings.warn(
            IN_DOUBT,
            say(
                "At {power:,.0f} kW this is no small plant. The methods and prices here are "
                "meant for up to {most:,.0f} kW.",
                power=site.power_kw,
                most=most_kw,
            ),
        )
    site.sanitary_m3s = plant.limits.sanitary_m3s
    if generator != 1:
        findings.notes.append(
            say("Assumed a generator efficiency of {share:.3f}, for its size.", share=generator)
        )
    if site.penstock:
        # The pipe's own figure of power would otherwise use its default efficiency.
        site.penstock = dataclasses.replace(
            site.penstock, power_kw=site.power_kw if file.is_whole else rated_kw
        )
    if file.is_whole and generator != 1:
        options, generator = options | {"generator_efficiency": generator}, 1
    options = options | {
        "head_m": site.head_m,
        "design_flow_m3s": site.design_flow_m3s,
        "penstock": pipe,
    }
    if flows is None:
        return options
    site.energy = annual_energy(flows, **options)
    findings.notes += site.energy.notes
    if not any(site.sanitary_m3s) and not plant.limits.fish_pass_m3s:
        findings.warn(IN_DOUBT, NO_RELEASE)
    if "min_turbine_ratio" not in file.section("restrictions"):
        findings.notes.append(
            say(
                "Assumed that a unit stops below {load:g} of its design flow.",
                load=plant.limits.min_turbine_ratio,
            )
        )
    availability = constant("site_availability")
    if "availability" not in file.section("plant"):
        findings.notes.append(
            say(
                "The energy for sale assumes that outages take {percent:.0f} %.",
                percent=100 - 100 * availability,
            )
        )
    share = generator * (1 if "availability" in options else availability)
    site.sold_mwh = share * float(site.energy.energy_mwh)
    if math.isfinite(site.energy.dry_year_mwh):
        site.sold_dry_mwh = share * float(site.energy.dry_year_mwh)
    return options
