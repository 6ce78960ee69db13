"""From a site file to all that the design needs of it."""

import math
import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from smallhydro_tables.core.arguments import HEAD_M, arguments
from smallhydro_tables.core.numeric import Range, positive
from smallhydro_tables.core.text import collect_warnings
from smallhydro_tables.design.site.file import Source, overlaid, read_inputs, resolve_paths
from smallhydro_tables.design.site.findings import ASSUMED, IN_DOUBT, Finding, findings_of
from smallhydro_tables.design.site.keys import require_key
from smallhydro_tables.design.site.part import Part
from smallhydro_tables.design.site.parts import PARTS
from smallhydro_tables.design.site.parts.basin import Basin
from smallhydro_tables.design.site.river import SiteRiver, river_of
from smallhydro_tables.reading.site_file import Site
from smallhydro_tables.subjects.costs.formulas import Prices, prices_with
from smallhydro_tables.subjects.turbines.lookups import DESIGN_FLOW_M3S

P = TypeVar("P", bound=Part)


@dataclass(frozen=True)
class Brief:
    name: str
    # The file's keys with absolute paths, and how each path was written. They are only echoed.
    inputs: Site
    written_paths: dict[str, str]
    head_m: float
    design_flow_m3s: float | None
    river: SiteRiver | None
    parts: list[Part]
    prices: Prices
    # NaN if the file has none.
    tariff_usd_per_kwh: float
    terms: dict[str, float]
    findings: list[Finding]

    def part(self, kind: type[P]) -> P:
        return next(part for part in self.parts if isinstance(part, kind))

    @property
    def limits(self) -> dict[str, str]:
        """What may hold a search, in words."""
        return {name: words for part in self.parts for name, words in part.limits_named.items()}

    def changed(self, changes: Site) -> "Brief":
        other = resolve(overlaid(self.inputs, changes))
        return replace(
            other, name=self.name, written_paths=self.written_paths, findings=self.findings
        )


def resolve(source: Source) -> Brief:
    notes: list[str] = []
    with collect_warnings() as cautions:
        inputs = read_inputs(source, notes)
        written_paths, top = resolve_paths(inputs, source), inputs[""]
        head_m = HEAD_M.require(require_key(top.get("head_m"), "head_m", "at the top"))
        river = river_of(inputs)
        if (design_m3s := top.get("design_flow_m3s")) is None:
            require_key(river, "design_flow_m3s", "at the top, or a [flow] section")
        parts = [part(inputs, river) for part in PARTS]
    finance = inputs.get("finance", {})
    (tariff,) = arguments("finance", "tariff_usd_per_kwh")
    return Brief(
        top.get("name", Path(source).stem if isinstance(source, str | os.PathLike) else "site"),
        inputs,
        written_paths,
        head_m,
        None if design_m3s is None else DESIGN_FLOW_M3S.require(design_m3s),
        river,
        parts,
        _prices(inputs, next(part for part in parts if isinstance(part, Basin))),
        tariff.require(finance[tariff.name]) if tariff.name in finance else math.nan,
        terms_of(finance),
        findings_of("file", ASSUMED, notes) + findings_of("file", IN_DOUBT, cautions),
    )


def _prices(inputs: Site, basin: Basin) -> Prices:
    """All civil works have the basin's prices of concrete and earth."""
    stated = {name: usd for name, usd in inputs.get("prices", {}).items() if name != "extra_usd"}
    for name, value in stated.items():
        if name.endswith("_share"):
            Range(name, 0, 3, advice="It is a share, not per cent.").require(value)
        (positive(name) if name.startswith(("price_index", "eur_")) else Range(name, 0)).require(
            value
        )
    return prices_with(stated | basin.civil_prices())


def terms_of(stated: dict[str, float]) -> dict[str, float]:
    """The discount rate, life and running costs, stated or usual."""
    return {
        each.name: each.require(stated.get(each.name))
        for each in arguments("finance", "discount_percent", "years", "om_percent")
    }
