"""The river below the powerhouse, which rises with its flow and takes head from a low plant."""

import numpy as np

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.numeric import Array, Floats, as_floats
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.core.text import say
from smallhydro_tables.design.energy.plant import Restrictions
from smallhydro_tables.design.site.findings import ASSUMED, IN_DOUBT
from smallhydro_tables.design.site.keys import POINTS, require_key, section
from smallhydro_tables.design.site.part import Part, Plants, Said
from smallhydro_tables.design.site.river import SiteRiver
from smallhydro_tables.reading.site_file import Site
from smallhydro_tables.subjects.costs.formulas import Prices

# A rating should reach the flow that is exceeded for this share of the time.
RARE_SHARE = 0.01


class Tailwater(Part):
    """`head_m` is measured to `level_m`, which by default is the rating's first level."""

    order, title = 48, say("Tailwater")
    sections = {"tailwater": section(["level_m"], rating=POINTS)}

    def __init__(self, inputs: Site, river: SiteRiver | None) -> None:
        super().__init__(inputs, river)
        self.river, self.head_m, self.exists = river, inputs[""]["head_m"], "tailwater" in inputs
        if not self.exists:
            return
        keys = inputs["tailwater"]
        points = as_floats("rating", require_key(keys.get("rating"), "rating", "in [tailwater]"))
        is_table = points.shape[1:] == (2,) and len(points) > 1 and np.isfinite(points).all()
        if not (is_table and points[0, 0] >= 0 and (np.diff(points.T) >= [[1e-9], [0]]).all()):
            raise InputError(
                say(
                    "rating in [tailwater] needs two or more [flow_m3s, level_m]. The flows are "
                    "the whole river's and must rise, and the levels may not fall."
                )
            )
        level_m = keys.get("level_m", points[0, 1])
        if not points[0, 1] <= level_m <= points[-1, 1]:
            raise InputError(
                say("level_m in [tailwater] must lie within the levels of its rating.")
            )
        self.flows_m3s, self.rise_m = points[:, 0], points[:, 1] - level_m

    def by_available_flow(self, plants: Plants) -> tuple[Array, Array] | None:
        return (self.flows_m3s - plants["release_m3s"], self.rise_m) if self.exists else None

    def loss_m(self, plants: Plants, flow_m3s: Floats) -> Floats:
        """While nothing is spilled."""
        rating = self.by_available_flow(plants)
        return np.interp(flow_m3s, *rating) if rating else 0.0

    def findings(self, plant: Plants, prices: Prices) -> Said:
        if not self.river:
            return
        if not self.exists:
            if self.head_m < constant("weir_plant_head_m"):
                note = say(
                    "At so low a head, floods raise the tailwater and cost energy. That is not "
                    "counted: give a rating in [tailwater]."
                )
                yield IN_DOUBT, note
            return
        note = say(
            "In floods the turbines pass a flow as the root of their head, and stop below "
            "{share:g} of it.",
            share=constant("least_head_share"),
        )
        yield ASSUMED, note
        flows_m3s, shares = self.river.for_energy.available(Restrictions())
        if (beyond := shares[flows_m3s > self.flows_m3s[-1]].sum()) > RARE_SHARE:
            note = say(
                "The river is above the tailwater's rating for {percent:.0f} % of the time, and "
                "its last level is taken then. Extend the rating.",
                percent=100 * beyond,
            )
            yield IN_DOUBT, note

    def summary(self, plant: Plants) -> str | None:
        if not self.exists:
            return None
        return say(
            "rises {design:.2f} m at the design flow, and {most:.2f} m at {flow:.4g} m³/s",
            design=self.loss_m(plant, plant["design_flow_m3s"]),
            most=self.rise_m[-1],
            flow=self.flows_m3s[-1],
        )
