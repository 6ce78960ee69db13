"""What a site file may hold. Ranges and defaults are those of the functions that take the keys."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, create_model

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.names import simplified
from smallhydro_tables.core.release.store import shipped
from smallhydro_tables.design.basin import settings
from smallhydro_tables.reading.site_file import keys_of, read_site, validated
from smallhydro_tables.subjects.costs.formulas import ITEMS

T = TypeVar("T")
# Prices that the basin's own design uses.
BASIN_PRICES = ("concrete_usd_per_m3", "earth_usd_per_m3", "protection_usd_per_m2")


def _number(value: object) -> float:
    # "1,500" could be either, so it is not taken.
    if isinstance(value, str) and not re.fullmatch(r"\s*[1-9]\d{0,2},\d{3}\s*", value):
        value = float(value.replace(",", "."))
    if (
        isinstance(value, int | float | np.integer | np.floating)
        and not isinstance(value, bool)
        and (value == 0 or (-1e9 < value < 1e9 and abs(float(value)) > 1e-9))
    ):
        return float(value)
    raise ValueError


def _text(value: object) -> object:
    return str(value) if type(value) is int or isinstance(value, os.PathLike) else value


Number = Annotated[
    float | None,
    BeforeValidator(_number),
    Field(None, description="a number such as 0.42, under 1e9"),
]
Words = Annotated[str | None, BeforeValidator(_text), Field(None, description="text in quotes")]
Switch = Annotated[bool | None, Field(None, description="true or false")]
Columns = Annotated[
    list[str | int] | str | int | None, Field(None, description="a list of headers or numbers")
]
Monthly = Annotated[
    float | list[float] | None,
    BeforeValidator(
        lambda value: (
            [*map(_number, value)] if np.ndim(np.asarray(value, object)) else _number(value)
        )
    ),
    Field(None, description="a number, or a list of twelve"),
]
Months = Annotated[list[int] | None, Field(None, description="a list of months, as [12, 1, 2]")]
Points = Annotated[list[Any] | None, Field(None, description="a list of points")]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True)

    def given(self, *names: str) -> dict[str, Any]:
        """The keys that the file has, of those named or of all."""
        return self.model_dump(include=set(names) or None, exclude_unset=True)


class GaugeKeys(Section):
    file: Words
    unit: Words
    column: Words
    sheet: Words
    decimal: Words
    day_first: Switch
    gauge: Words
    area_km2: Number
    encoding: Words
    skip_rows: Number
    date_columns: Columns


class FlowKeys(GaugeKeys):
    mean_m3s: Number
    cv: Number
    cs_cv: Number
    analogue: Words
    area_ratio: Number
    fill_days: Number
    year_start_month: Number
    correction: Switch
    method: Words
    flood_cs_cv: Number
    spread_cv: Number


class RegionKeys(Section):
    gauges: Words
    lat: Number
    lon: Number
    area_km2: Number
    elevation_m: Number


class PlantKeys(Section):
    units: Number
    jets: Number
    efficiency: Number
    generator_efficiency: Number
    availability: Number
    efficiency_curve: Words
    frequency_hz: Number
    altitude_m: Number
    idle_months: Months


class RestrictionsKeys(Section):
    sanitary_m3s: Monthly
    environmental_rule: Words
    fish_pass_m3s: Number
    min_turbine_ratio: Number
    low_cutoff_m3s: Number
    flood_cutoff_m3s: Number


class PenstockKeys(Section):
    length_m: Number
    outer_mm: Number
    sdr: Number
    method: Words
    local_share: Number
    roughness_mm: Number
    temp_c: Number
    max_loss_percent: Number
    surge_ratio: Number
    closure_s: Number
    working_factor: Number
    temperature_factor: Number
    class_factor: Number
    material: Words
    wall_mm: Number
    pressure_class: Number
    fittings_k: Number
    max_velocity_ms: Number


class BasinKeys(Section):
    width_m: Number
    d_mm: Number
    rack_clearance_mm: Number
    cross_slope: Number
    chambers: Number
    river_profile: Points
    profile: Points
    cross_sections: Points


def _with_numbers(name: str, base: type[Section], keys: Iterable[str]) -> Any:
    fields: dict[str, Any] = dict.fromkeys(keys, Number)
    return create_model(name, __base__=base, **fields)


if TYPE_CHECKING:
    SedimentKeys = BasinKeys
    PriceList = Section
else:
    SedimentKeys = _with_numbers("SedimentKeys", BasinKeys, settings.FIELDS)
    _prices = [
        *shipped().columns("prices")["name"],
        *(f"{item}_usd" for item in ITEMS),
        *BASIN_PRICES,
    ]
    PriceList = _with_numbers("PriceList", Section, _prices)


class WinterKeys(Section):
    h_rel: Number
    a_rel: Number
    flow_m3s: Number
    frazil_percent: Number
    depth_m: Number


class Terms(Section):
    tariff_usd_per_kwh: Number
    discount_percent: Number
    years: Number
    om_percent: Number


class SiteFile(Section):
    format: Number
    name: Words
    head_m: Number
    design_flow_m3s: Number
    turbine: Words
    temp_c: Number
    country: Words
    concrete_usd_per_m3: Number
    catalog: Words
    line_km: Number
    road_km: Number
    flow: FlowKeys | None = None
    analogue: GaugeKeys | None = None
    region: RegionKeys | None = None
    plant: PlantKeys | None = None
    restrictions: RestrictionsKeys | None = None
    penstock: PenstockKeys | None = None
    sediment: SedimentKeys | None = None
    winter: WinterKeys | None = None
    finance: Terms | None = None
    prices: PriceList | None = None

    def section(self, name: str, *keys: str) -> dict[str, Any]:
        """The keys that a section has, of those named or of all."""
        found: Section | None = getattr(self, name)
        return {} if found is None else found.given(*keys)

    @property
    def is_auto(self) -> bool:
        return simplified(self.turbine or "") == "auto"

    @property
    def is_whole(self) -> bool:
        """Whether it asks for a whole plant, and so gets usual values for what it omits."""
        return self.is_auto or self.finance is not None or self.prices is not None

    def changed(self, **changes: Any) -> "SiteFile":
        """With other values at the top, and more keys in sections."""
        sections = {
            name: self.section(name) | keys
            for name, keys in changes.items()
            if isinstance(keys, dict)
        }
        return validated(SiteFile, self.given() | changes | sections)


KEYS = keys_of(SiteFile)


def opened(source: str | Path | Mapping[str, Any], notes: list[str]) -> tuple[SiteFile, Path]:
    """A site file, and the path that its own paths are relative to."""
    if isinstance(source, Mapping):
        parsed = {
            **source.get("", {}),
            **{name: value for name, value in source.items() if name != ""},
        }
        return validated(SiteFile, _without_nones(parsed)), Path("site")
    if not isinstance(source, str | os.PathLike):
        raise InputError("A site is the path of a site file, or a dict with the same keys.")
    return validated(SiteFile, read_site(Path(source), notes)), Path(source).expanduser()


def _without_nones(keys: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: _without_nones(value) if isinstance(value, Mapping) else value
        for name, value in keys.items()
        if value is not None
    }


def beside(path: Path, name: str) -> Path:
    return path.parent / Path(name.replace("\\", "/")).expanduser()


def needed(value: T | None, key: str, where: str) -> T:
    if value is None:
        raise InputError(f"It needs {key} {where}. `smallhydro site --init` writes an example.")
    return value
