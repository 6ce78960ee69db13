"""The sedimentation basin. Its own loss of head, about 0.1 m, is shown but not deducted."""

import functools
import math
from typing import Any

from smallhydro_tables.core.arguments import Argument
from smallhydro_tables.core.names import codes
from smallhydro_tables.core.numeric import Floats
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.core.text import collect_warnings, say
from smallhydro_tables.design.basin import settings
from smallhydro_tables.design.basin.costs import (
    basin_or_reason,
    cost_curve,
    flushing_share,
    other_widths,
    residence_s,
)
from smallhydro_tables.design.basin.design import FIXED_COST, structure_prices
from smallhydro_tables.design.basin.result import Desander
from smallhydro_tables.design.site.findings import ASSUMED, FAILS, IN_DOUBT, TO_HEED
from smallhydro_tables.design.site.keys import POINTS, SWITCH, picked, section
from smallhydro_tables.design.site.part import Part, Plants, Said, is_one
from smallhydro_tables.design.site.parts.forebay import first_pipes
from smallhydro_tables.design.site.river import SiteRiver
from smallhydro_tables.reading.site_file import Site
from smallhydro_tables.subjects.costs.formulas import Prices, full_size_share
from smallhydro_tables.subjects.turbines.ranges import head_cautions

BASIN_PRICES = ("concrete_usd_per_m3", "earth_usd_per_m3", "protection_usd_per_m2")
FLUSHING_DAYS = Argument("site", "flushing_days")
DECLINED = say(
    "There is no sedimentation basin, as the site file asks. That is usual below a lake, a "
    "reservoir or another plant, and at a Coanda screen."
)


def _needless() -> str:
    return say(
        "There is no sedimentation basin, because practice builds none under {head:g} m of head. "
        "To have one, set basin = true in [sediment].",
        head=constant("weir_plant_head_m"),
    )


class Basin(Part):
    """Its grain is the turbine's and its outlet the penstock's, so it is designed after them."""

    order, title = 20, say("Sedimentation basin")
    sections = {
        "sediment": section(
            [
                "width_m",
                "d_mm",
                "rack_clearance_mm",
                "cross_slope",
                "chambers",
                "flushing_days",
                *settings.FIELDS,
            ],
            **dict.fromkeys(["river_profile", "profile", "cross_sections"], POINTS),
            basin=SWITCH,
        )
    }

    def __init__(self, inputs: Site, river: SiteRiver | None) -> None:
        super().__init__(inputs, river)
        self.head_m = inputs[""]["head_m"]
        self.options = picked(inputs[""], "temp_c", "country", "concrete_usd_per_m3")
        self.options |= picked(inputs.get("prices", {}), *BASIN_PRICES) | inputs.get("sediment", {})
        is_usual = "sediment" in inputs or self.head_m >= constant("weir_plant_head_m")
        self.is_asked = "basin" in self.options
        self.exists = self.options.pop("basin", is_usual)
        self.flushing_days = FLUSHING_DAYS.require(self.options.pop(FLUSHING_DAYS.name, None))
        self._designed = functools.cache(self._design)
        self._curve = functools.cache(lambda each: cost_curve(self.head_m, each, self.options))

    def civil_prices(self) -> dict[str, float]:
        fixed_usd, usd_per_m3 = structure_prices(
            *map(self.options.get, ("country", "concrete_usd_per_m3"))
        )
        earth = Argument("basin", "earth_usd_per_m3")
        return {
            "structure_fixed_usd": fixed_usd,
            "structure_usd_per_m3": usd_per_m3,
            earth.name: earth.require(self.options.get(earth.name)),
        }

    def size(self, plants: Plants) -> Plants:
        return {"has_basin": self.exists}

    def _design(self, flow_m3s: float, turbine: str, *pipes: float) -> tuple[Any, list[str]]:
        options = self.options | dict(zip(("penstock_bore_m", "outlets"), pipes, strict=False))
        with collect_warnings() as cautions:
            return basin_or_reason(flow_m3s, self.head_m, turbine, options), cautions

    def designed(self, plant: Plants) -> tuple[Desander | str, list[str]]:
        """One plant's basin or why it has none, and the cautions."""
        if plant["turbine"] is None:
            return say("Without a turbine there is no grain to design for."), []
        pipes = () if plant.get("headrace") == "canal" else first_pipes(plant) or ()
        return self._designed(plant["design_flow_m3s"], plant["turbine"], *map(float, pipes))

    def _cost_and_residence(self, plants: Plants) -> list[Any]:
        if not is_one(plants):
            return self._curve(plants["turbine"])(plants["design_flow_m3s"], plants["basin_step"])
        basin, _ = self.designed(plants)
        return [math.nan, 0] if isinstance(basin, str) else [basin.cost_usd, residence_s(basin)]

    def cost_usd(self, plants: Plants, prices: Prices) -> dict[str, Floats]:
        """A micro plant's has hand gates and a plain rack, and less of the model's fixed cost."""
        if not self.exists:
            return {"basin": 0.0}
        share = full_size_share(plants.get("power_kw", math.inf))
        spared_usd = (1 - share) * prices["structure_fixed_usd"]
        return {"basin": self._cost_and_residence(plants)[0] - spared_usd}

    @functools.cached_property
    def _settings(self) -> settings.Settings:
        return settings.settings_with(picked(self.options, *settings.FIELDS))

    def flushing_share(self, plants: Plants) -> Floats:
        """Of the energy on the days when the river carries sand."""
        if not self.exists:
            return 0.0
        return flushing_share(self._cost_and_residence(plants)[1], self._settings)

    def findings(self, plant: Plants, prices: Prices) -> Said:
        if not self.exists:
            yield (ASSUMED, DECLINED) if self.is_asked else (TO_HEED, _needless())
            return
        basin, cautions = self.designed(plant)
        if plant["turbine"] is None:
            yield IN_DOUBT, say("Basin: {note}", note=basin)
            return
        # The turbine's range is judged at the net head, not at this static one.
        outside = head_cautions(codes("turbine", plant["turbine"]), self.head_m)
        yield from ((TO_HEED, each) for each in cautions if each not in outside)
        if isinstance(basin, str):
            yield FAILS, say("Basin: {note}", note=basin)
            return
        is_micro = plant.get("power_kw", math.inf) <= constant("micro_plant_kw")
        for note in basin.notes:
            if not (is_micro and getattr(note, "template", "") == FIXED_COST):
                yield ASSUMED, note
        if self.flushing_days and math.isfinite(plant["energy_mwh"]):
            share, interval_h = self.flushing_share(plant), basin.settings.flushing_interval_h
            note = say(
                "On the {days:g} days of highest flow (flushing_days), flushing takes "
                "{percent:.1f} % of the water: {volume:,.0f} m³ in every {interval:g} h.",
                days=self.flushing_days,
                percent=100 * share,
                volume=share * basin.flow_m3s * 3600 * (interval_h or 1),
                interval=interval_h or 1,
            )
            yield ASSUMED, note
        share = plant["bill"]["basin"] / plant["capital_usd"] if plant["capital_usd"] else 0
        if share > constant("costly_basin_share"):
            note = say(
                "The basin is {percent:.0f} % of the capital. If a pond or a lake settles the "
                "sand, set basin = false in [sediment]; or ask the maker for a coarser d_mm.",
                percent=100 * share,
            )
            yield IN_DOUBT, note
        if not basin.ok:
            yield FAILS, say("Basin: {note}", note=basin.notes[-1])

    def summary(self, plant: Plants) -> str | None:
        if not self.exists:
            return say("none")
        if isinstance(basin := self.designed(plant)[0], str):
            return None
        return say(
            "{count} × {length:.1f} × {width:.2f} m, for grains of {grain:g} mm",
            count=basin.chambers,
            length=basin.length_m,
            width=basin.chamber_width_m,
            grain=basin.d_mm,
        )

    def details(self, plant: Plants) -> dict[str, Any]:
        if not self.exists or isinstance(basin := self.designed(plant)[0], str):
            return {}
        widths = other_widths(basin, self.head_m, plant["turbine"], self.options)
        return {"basin": basin, "basin_widths": widths}
