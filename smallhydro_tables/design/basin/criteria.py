"""What a basin must satisfy."""

from typing import NamedTuple

import numpy as np

from smallhydro_tables.core.numeric import Array, Floats
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.core.text import say
from smallhydro_tables.design.basin import formulas as basin
from smallhydro_tables.design.basin.brief import Brief, Parts

AT_MOST, AT_LEAST = say("at most"), say("at least")


class Criterion(NamedTuple):
    name: str
    meaning: str
    value: Floats
    rule: str
    limit: Floats

    @property
    def excess(self) -> Array:
        """By what share of the limit the value is on the wrong side. Zero when it passes."""
        beyond = (self.value / self.limit - 1) * (1 if self.rule == AT_MOST else -1)
        return np.where(beyond > 1e-9, beyond, 0)


def criteria(brief: Brief, parts: Parts) -> list[Criterion]:
    settings = brief.settings
    values = parts | {
        "width_for_forebay_m": parts["width_m"],
        "length_to_width": parts["length_m"] / parts["chamber_width_m"],
        "trapped_share": basin.vetter_share(brief.settling_ms, parts["area_m2"], brief.flow_m3s),
        "freeboard_m": settings.freeboard_m,
    }
    longest_m = min(settings.max_length_m, brief.terrain.surveyed_length_m)
    overflow_m = parts["spillway_head_m"] + parts["inlet_water_level_m"]
    rows = [
        (
            "width_for_forebay_m",
            say("Width for the confusor and for work, m"),
            AT_LEAST,
            brief.least_width_m,
        ),
        ("width_m", say("Width on the site, m"), AT_MOST, settings.max_width_m),
        ("total_length_m", say("Length on the site and its profile, m"), AT_MOST, longest_m),
        (
            "length_to_width",
            say("Length of a chamber over its width"),
            AT_LEAST,
            settings.min_length_to_width,
        ),
        (
            "velocity_ms",
            say("Velocity in the chamber, m/s"),
            AT_MOST,
            basin.camp_velocity_ms(brief.d_mm),
        ),
        (
            "surface_load_mms",
            say("Surface load, against the hydraulic size, mm/s"),
            AT_MOST,
            1000 * brief.settling_ms,
        ),
        ("turbulent_lift_mms", say("Turbulent lift, mm/s"), AT_MOST, 990 * brief.settling_ms),
        (
            "trapped_share",
            say("Share of the design grain trapped"),
            AT_LEAST,
            settings.min_trapped_share,
        ),
        ("max_water_depth_m", say("Greatest depth of water, m"), AT_MOST, settings.max_depth_m),
        ("bed_slope", say("Bed slope for flushing"), AT_MOST, settings.max_bed_slope),
        ("dead_storage_m3", say("Dead storage, m³"), AT_LEAST, max(parts["deposit_m3"], 1e-9)),
        (
            "rack_velocity_ms",
            say("Velocity at the fine rack, m/s"),
            AT_MOST,
            settings.rack_velocity_ms,
        ),
        (
            "winter_rack_velocity_ms",
            say("Velocity at the fine rack in winter, m/s"),
            AT_MOST,
            settings.winter_rack_velocity_ms,
        ),
        ("rack_loss_m", say("Loss at the fine rack, m"), AT_MOST, settings.max_rack_loss_m),
        (
            "winter_rack_loss_m",
            say("Loss at the fine rack in winter, m"),
            AT_MOST,
            settings.max_rack_loss_m,
        ),
        (
            "winter_inlet_velocity_ms",
            say("Velocity at the coarse rack in winter, m/s"),
            AT_MOST,
            settings.winter_rack_velocity_ms,
        ),
        (
            "winter_coarse_rack_loss_m",
            say("Loss at the coarse rack in winter, m"),
            AT_MOST,
            settings.max_rack_loss_m,
        ),
        (
            "inlet_velocity_ms",
            say("Velocity in the inlet, m/s"),
            AT_MOST,
            settings.inlet_velocity_ms,
        ),
        (
            "freeboard_m",
            say("Freeboard when all flow spills, m"),
            AT_LEAST,
            overflow_m + constant("spare_freeboard_m"),
        ),
    ]
    return [
        Criterion(name, meaning, values[name], rule, limit) for name, meaning, rule, limit in rows
    ]
