"""What a site's design consists of, and the findings that go with it."""

from dataclasses import dataclass, field

import polars as pl

from smallhydro_tables.design.basin.result import Desander
from smallhydro_tables.design.energy.annual import Energy
from smallhydro_tables.design.hydrology.fit import FlowFit
from smallhydro_tables.design.hydrology.regimes import FlowRegime
from smallhydro_tables.design.hydrology.regional import RegionalFlow
from smallhydro_tables.reading.record import FlowRecord
from smallhydro_tables.reading.site_file import Site
from smallhydro_tables.subjects.finance.lookups import Finance
from smallhydro_tables.subjects.intake.lookups import WinterIntake
from smallhydro_tables.subjects.pipes.lookups import Penstock

# How bad a warning is: a part fails or is missing, the numbers are in doubt, or an order to heed.
FAILS, IN_DOUBT, TO_HEED = range(3)


@dataclass
class SiteDesign:
    """A part is None when the file has no input for it, or when `warnings` says why not.

    `warnings` come worst first, and `ok` is true if no part fails or is missing. `turbines` has the
    chosen type first. `sold_mwh` is at the generator, after outages. `costs` has `item` and `usd`,
    in dollars of `price_year`. `dry_finance` takes every year to be a dry one.
    """

    name: str
    release: str
    inputs: Site
    head_m: float
    design_flow_m3s: float
    net_head_m: float
    warnings: list[str]
    assumptions: list[str]
    regime: FlowRegime | None = None
    fit: FlowFit | None = None
    annual_fit: FlowFit | None = None
    design_flows: pl.DataFrame | None = None
    energy: Energy | None = None
    energy_sweep: pl.DataFrame | None = None
    penstock: Penstock | None = None
    units: pl.DataFrame | None = None
    basin: Desander | None = None
    basin_widths: pl.DataFrame | None = None
    winter: WinterIntake | None = None
    record: FlowRecord | None = None
    flood_fit: FlowFit | None = None
    floods: pl.DataFrame | None = None
    low_fit: FlowFit | None = None
    low_flows: pl.DataFrame | None = None
    sanitary_m3s: tuple[float, ...] = ()
    turbine: str | None = None
    unit_count: int = 1
    turbines: pl.DataFrame | None = None
    power_kw: float | None = None
    sold_mwh: float | None = None
    sold_dry_mwh: float | None = None
    price_year: int | None = None
    costs: pl.DataFrame | None = None
    capital_usd: float | None = None
    finance: Finance | None = None
    dry_finance: Finance | None = None
    # factor, change_percent, npv_usd
    sensitivity: pl.DataFrame | None = None
    ok: bool = True
    region: RegionalFlow | None = None
    # mean_m3s, sold_mwh and npv_usd, for the low end, the estimate and the high end of its interval
    flow_interval: pl.DataFrame | None = None


@dataclass
class Findings:
    notes: list[str] = field(default_factory=list)
    ranks: dict[str, int] = field(default_factory=dict)
    region: RegionalFlow | None = None

    def warn(self, rank: int, *warnings: str) -> None:
        for warning in warnings:
            self.ranks[warning] = min(rank, self.ranks.get(warning, rank))

    def enter(self, site: SiteDesign) -> None:
        site.warnings = sorted(self.ranks, key=lambda warning: self.ranks[warning])
        site.assumptions = [note for note in dict.fromkeys(self.notes) if note not in self.ranks]
        site.ok = FAILS not in self.ranks.values()
