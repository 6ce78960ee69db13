"""The river as the energy calculation sees it: a record to step through, or a distribution."""

from collections.abc import Iterator
from typing import Any, cast

import numpy as np

from smallhydro_tables.core.arguments import Argument
from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.numeric import Array
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.core.text import say, warn
from smallhydro_tables.design.energy.plant import Restrictions
from smallhydro_tables.design.hydrology.fit import FlowFit
from smallhydro_tables.design.hydrology.records import as_record
from smallhydro_tables.design.hydrology.regimes import Counted, FlowRegime, Occurrence
from smallhydro_tables.reading.record import FlowRecord
from smallhydro_tables.subjects.flow import lookups as flow

MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
DRY_TAIL = say(
    "From statistics alone, the dry tail of the flows within the year is unreliable, and so are "
    "the low flows and the firm power. Check them against a record."
)


class River:
    def __init__(self, flows: Any, notes: list[str]) -> None:
        self.record: FlowRecord | None = None
        self._parts: dict[tuple[float, ...], list[tuple[float, float, Occurrence]]] = {}
        if isinstance(flows, FlowRegime):
            notes.append(
                say("Cv and Cs/Cv must describe the flows within the year, not the annual means.")
            )
            self.whole: Occurrence = flows
            return
        source = flows if isinstance(flows, FlowFit) else as_record(flows)
        notes += source.notes
        if source.step == "peak" or (
            isinstance(source, FlowFit) and source.series in ("max", "min30")
        ):
            raise InputError(
                "These are flood peaks or low flows, which give no energy. Use daily or monthly "
                "mean flows."
            )
        if caution := _caution(source):
            notes.append(caution)
            warn(caution)
        if isinstance(source, FlowFit):
            self.whole = regime_of(source)
        else:
            self.whole, self.record = Counted(source), source

    @property
    def calendar(self) -> FlowRecord | None:
        """The record, if its values have months."""
        return self.record if self.record and self.record.step not in ("undated", "year") else None

    def by_release(self, sanitary_m3s: tuple[float, ...]) -> list[tuple[float, float, Occurrence]]:
        """Each release, its share of the time, and the flows that come with it."""
        if len(set(sanitary_m3s)) == 1:
            return [(sanitary_m3s[0], 1, self.whole)]
        if sanitary_m3s not in self._parts:
            self._parts[sanitary_m3s] = list(self._split(np.array(sanitary_m3s)))
        return self._parts[sanitary_m3s]

    def _split(self, monthly_m3s: Array) -> Iterator[tuple[float, float, Occurrence]]:
        for release_m3s in np.unique(monthly_m3s):
            months = np.flatnonzero(monthly_m3s == release_m3s)
            if self.calendar is None:
                yield release_m3s, MONTH_DAYS[months].sum() / 365, self.whole
            elif (mine := np.isin(self.calendar.values["date"].dt.month() - 1, months)).any():
                days = self.calendar.days().to_numpy()
                yield release_m3s, days[mine].sum() / days.sum(), Counted(self.calendar, mine)

    def available(self, limits: Restrictions, slices: int = 4000) -> tuple[Array, Array]:
        """Flows left for the turbines, and their shares of time. A record's keep its order."""
        monthly_m3s = np.resize(limits.sanitary_m3s, 12)
        if self.record:
            flows_m3s, days = (
                self.record.values["flow_m3s"].to_numpy(),
                self.record.days().to_numpy(),
            )
            shares = days / days.sum()
            if self.calendar:
                return limits.available_m3s(
                    flows_m3s, monthly_m3s[self.record.values["date"].dt.month() - 1]
                ), shares
        else:
            regime = cast(FlowRegime, self.whole)
            flowing = 1 - regime.dry_share
            percents = (100 * (np.arange(slices) + 0.5) / slices).clip(
                max=Argument("flow", "p_percent").high
            )
            flows_m3s = np.append(
                regime.mean_m3s / flowing * flow.ordinate(percents, regime.cv, regime.cs_cv), 0
            )
            shares = np.append(np.full(slices, flowing / slices), regime.dry_share)
        parts = self.by_release(limits.sanitary_m3s)
        return (
            np.concatenate(
                [limits.available_m3s(flows_m3s, release_m3s) for release_m3s, _, _ in parts]
            ),
            np.concatenate([share * shares for _, share, _ in parts]),
        )


def regime_of(fit: FlowFit) -> FlowRegime:
    fit.require_curve()
    return FlowRegime(fit.mean_m3s, fit.cv, fit.cs_cv, 1 - fit.flowing_share)


def _caution(source: FlowFit | FlowRecord) -> str | None:
    if source.step == "year" or (isinstance(source, FlowFit) and source.series == "annual"):
        return say(
            "Annual means hide floods and droughts, and can double the estimate of energy. Use "
            "daily, ten-day or monthly flows, and series='all' for a fit."
        )
    if source.step == "undated":
        return say(
            "The flows have no dates. Annual means hide floods and droughts, and can double the "
            "estimate of energy. Make sure that these are not such."
        )
    if isinstance(source, FlowRecord):
        days = np.bincount(source.values["date"].dt.month() - 1, source.days(), minlength=12)
        if days.min() < constant("even_season_share") * days.max():
            return say(
                "The record covers some months far more than others, which biases the energy."
            )
    return None
