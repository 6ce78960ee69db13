"""From a site file to all that the design needs of it."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from smallhydro_tables.core.arguments import HEAD_M
from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.numeric import Range, positive
from smallhydro_tables.core.text import collect_warnings, known_as, say
from smallhydro_tables.design.site.file import Source, overlaid, read_inputs, resolve_paths
from smallhydro_tables.design.site.findings import ASSUMED, IN_DOUBT, Finding, findings_of
from smallhydro_tables.design.site.keys import require_key
from smallhydro_tables.design.site.load import load_of
from smallhydro_tables.design.site.money import TARIFFS, Money, money_of
from smallhydro_tables.design.site.part import Part
from smallhydro_tables.design.site.parts import ITEMS, PARTS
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
    money: Money
    # Whether a tariff, the availability or a load asks for the energy of each month.
    is_seasonal: bool
    findings: list[Finding]

    def part(self, kind: type[P]) -> P:
        return next(part for part in self.parts if isinstance(part, kind))

    @property
    def quoted(self) -> list[str]:
        """The items of the bill whose price the user gives."""
        names = {*self.prices, *["equipment_usd"] * ("unit_usd" in self.prices)}
        return [item for item in ITEMS if f"{item}_usd" in names]

    @property
    def limits(self) -> dict[str, str]:
        """What may hold a search, in words."""
        named = {name: words for part in self.parts for name, words in part.limits_named.items()}
        cover = say(
            "the least debt cover of {least:g} in a dry year (min_dscr)",
            least=self.money.min_dscr or 0,
        )
        return named | {"dscr": cover}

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
    money = money_of(inputs.get("finance", {}), load_of(inputs))
    if money.load:
        require_key(river, "a [flow] section", "to supply a [load]")
    return Brief(
        top.get("name", Path(source).stem if isinstance(source, str | os.PathLike) else "site"),
        inputs,
        written_paths,
        head_m,
        None if design_m3s is None else DESIGN_FLOW_M3S.require(design_m3s),
        river,
        parts,
        _prices(inputs, next(part for part in parts if isinstance(part, Basin))),
        money,
        _has_seasons(inputs, river) or money.load is not None,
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


def _has_seasons(inputs: Site, river: SiteRiver | None) -> bool:
    """Whether any key changes by month. The river must then have seasons too."""
    keys = [*(("finance", key) for key in TARIFFS), ("plant", "availability"), ("load", "mean_kw")]
    varying = [key for name, key in keys if np.ptp(inputs.get(name, {}).get(key, 0))]
    if varying and river and not river.has_seasons:
        raise InputError(
            say(
                "{name} changes by month, but the flows have no seasons. Give a dated record, or "
                "each month's part of the year's water as monthly_shares in [flow].",
                name=known_as(varying[0]),
            )
        )
    return bool(varying)
