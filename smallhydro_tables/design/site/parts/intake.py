"""The weir and the intake, and how the intake works in winter."""

import math

import numpy as np

from smallhydro_tables.core.errors import InputError, OutOfRangeError
from smallhydro_tables.core.numeric import Floats
from smallhydro_tables.core.physics import water_power_kw
from smallhydro_tables.core.text import message_of, say
from smallhydro_tables.design.site.findings import ASSUMED, IN_DOUBT
from smallhydro_tables.design.site.keys import require_key, section
from smallhydro_tables.design.site.part import Part, Plants, Said, is_one
from smallhydro_tables.design.site.river import SiteRiver
from smallhydro_tables.reading.site_file import Site
from smallhydro_tables.subjects.costs.formulas import Prices, intake_usd
from smallhydro_tables.subjects.intake.lookups import CAVEAT, winter_gate_opening, winter_intake


class Intake(Part):
    order, title = 10, say("Weir and intake")
    sections = {"winter": section(["h_rel", "a_rel", "flow_m3s", "frazil_percent", "depth_m"])}

    def __init__(self, inputs: Site, river: SiteRiver | None) -> None:
        super().__init__(inputs, river)
        self.head_m = inputs[""]["head_m"]
        self.counts_ice = isinstance(inputs.get("plant", {}).get("availability"), list)
        self.winter = dict(inputs.get("winter", {}))
        self.winter_m3s = self.winter.pop("flow_m3s", None)
        if "winter" in inputs:
            require_key(self.winter.get("h_rel"), "h_rel", "in [winter]")
            if "a_rel" in self.winter and self.winter_m3s is not None:
                raise InputError(say("[winter] takes a_rel or flow_m3s, not both."))
            # Inputs out of range stop the run. A flow that no opening gives is a finding.
            winter_intake(**self.winter | {"a_rel": self.winter.get("a_rel", 0)})

    def size(self, plants: Plants) -> Plants:
        if not (self.winter and is_one(plants)):
            return {}
        if "a_rel" in self.winter:
            return {"winter": winter_intake(**self.winter)}
        flow_m3s = plants["design_flow_m3s"] if self.winter_m3s is None else self.winter_m3s
        try:
            return {"winter": winter_gate_opening(flow_m3s, **self.winter)}
        except OutOfRangeError as error:
            return {"why_no_winter": message_of(error)}

    def cost_usd(self, plants: Plants, prices: Prices) -> dict[str, Floats]:
        """A micro plant's simple weir is the cheaper."""
        flow_m3s = plants["design_flow_m3s"]
        micro_usd = prices["micro_weir_usd_per_kw"] * water_power_kw(flow_m3s, self.head_m)
        return {"intake": np.minimum(intake_usd(flow_m3s, prices), micro_usd)}

    def findings(self, plant: Plants, prices: Prices) -> Said:
        if not self.winter:
            return
        if not self.counts_ice and math.isfinite(plant["energy_mwh"]):
            note = say(
                "No days are lost to ice. An unheated intake may lose 5 to 20 in a winter: give "
                "twelve values of availability in [plant]."
            )
            yield ASSUMED, note
        winter = plant.get("winter")
        faults = [] if winter else [plant["why_no_winter"]]
        if winter and not winter.passes_frazil:
            faults.append(say("Frazil does not pass at this head over the crest."))
        if winter and winter.gate_m3s > plant["design_flow_m3s"] * 1.001:
            faults.append(say("The gate passes more than the design flow."))
        for rank, note in [(ASSUMED, CAVEAT), *((IN_DOUBT, fault) for fault in faults)]:
            yield rank, say("Winter: {note}", note=note)
