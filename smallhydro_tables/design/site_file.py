"""What a site file may hold. Ranges and defaults are those of the functions that take the keys."""

import re
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, create_model

from smallhydro_tables.design.basin import settings


def _number(value: object) -> float:
    # "1,500" could be either, so it is not taken.
    if isinstance(value, str) and not re.fullmatch(r"\s*[1-9]\d{0,2},\d{3}\s*", value):
        value = float(value.replace(",", "."))
    if (
        type(value) in (int, float)
        and isinstance(value, int | float)
        and (value == 0 or 1e-9 < abs(value) < 1e9)
    ):
        return float(value)
    raise ValueError


def _text(value: object) -> object:
    return str(value) if type(value) is int else value


Number = Annotated[
    float | None,
    BeforeValidator(_number),
    Field(None, description="a number such as 0.42, under 1e9"),
]
Words = Annotated[str | None, BeforeValidator(_text), Field(None, description="text in quotes")]
Switch = Annotated[bool | None, Field(None, description="true or false")]
Names = Annotated[
    list[str | int] | str | int | None, Field(None, description="a list of headers or numbers")
]
Points = Annotated[list[Any] | None, Field(None, description="a list of points")]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True)

    def given(self, *names: str) -> dict[str, Any]:
        """The keys that the file has, of those named or of all."""
        return self.model_dump(include=set(names) or None, exclude_unset=True)


class Flow(Section):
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
    date_columns: Names
    mean_m3s: Number
    cv: Number
    cs_cv: Number


class Plant(Section):
    units: Number
    jets: Number
    efficiency: Number
    generator_efficiency: Number


class Restrictions(Section):
    sanitary_m3s: Number
    fish_pass_m3s: Number
    min_turbine_ratio: Number
    low_cutoff_m3s: Number
    flood_cutoff_m3s: Number


class Penstock(Section):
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


class Basin(Section):
    width_m: Number
    d_mm: Number
    rack_clearance_mm: Number
    cross_slope: Number
    river_profile: Points
    profile: Points
    cross_sections: Points


_settings: dict[str, Any] = dict.fromkeys(settings.FIELDS, Number)
if TYPE_CHECKING:
    Sediment = Basin
else:
    Sediment = create_model("Sediment", __base__=Basin, **_settings)


class Winter(Section):
    h_rel: Number
    a_rel: Number
    flow_m3s: Number
    frazil_percent: Number
    depth_m: Number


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
    flow: Flow | None = None
    plant: Plant | None = None
    restrictions: Restrictions | None = None
    penstock: Penstock | None = None
    sediment: Sediment | None = None
    winter: Winter | None = None
