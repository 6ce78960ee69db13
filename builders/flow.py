"""The flow distribution's reading tables (Ibragimova 2019)."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from builders import catalog, flow_floods, flow_patches
from builders.flow_solver import solve
from builders.published import Printed, as_printed, cells
from smallhydro_tables.core.declare import arrays_of
from smallhydro_tables.subjects.flow import formulas as flow
from smallhydro_tables.subjects.flow import moments, quantiles
from smallhydro_tables.subjects.flow.tables import usable_flow_of


def build() -> catalog.Tables:
    parameters = _parameters()
    yield "km_parameters", parameters
    yield "km_density", _density(parameters)
    yield "km_ordinates", _ordinates(parameters)
    yield "year_classes", _year_classes()
    yield "bias_corrections", catalog.csv("flow/bias_corrections")
    yield "design_probabilities", catalog.csv("flow/design_probabilities")
    yield from flow_patches.build()
    grid = catalog.grid("flow", "usable_cs_cv", "release_ratio", "usable_cv", "design_ratio")
    grid = grid.rename(lambda name: name.removeprefix("usable_"))
    yield "km_usable_flow", grid.with_columns(usable_flow=usable_flow_of(grid))
    yield "km_flood_ordinates", flow_floods.build()


def _parameters() -> pl.DataFrame:
    rivers = catalog.grid("flow", "cs_cv", "cv")
    rivers = rivers.filter(rivers["cs_cv"].to_numpy() > flow.minimum_ratio(rivers["cv"].to_numpy()))
    cv, cs_cv = arrays_of(rivers, "cv", "cs_cv")
    sigma, q, mu = solve(cv, cs_cv)
    q = np.where(cs_cv == 3 + cv**2, 0.0, q)
    off_the_line = pl.when(pl.col("q") != 0)
    return rivers.with_columns(sigma=sigma, q=q, mu=mu).with_columns(
        gamma=off_the_line.then(1 / pl.col("q") ** 2),
        b=off_the_line.then(pl.col("sigma") / pl.col("q")),
    )


@np.errstate(invalid="ignore", over="ignore")
def _density(parameters: pl.DataFrame) -> pl.DataFrame:
    frame = catalog.grid("flow", "kp", onto=parameters)
    kp, sigma, q, mu = arrays_of(frame, "kp", "sigma", "q", "mu")
    return frame.with_columns(density=flow.density(kp, sigma, q, mu, moments.log_scale(sigma, q)))


def _ordinates(parameters: pl.DataFrame) -> pl.DataFrame:
    frame = catalog.grid("flow", "p_percent", onto=parameters)
    p_percent, sigma, q, mu = arrays_of(frame, "p_percent", "sigma", "q", "mu")
    return frame.with_columns(kp=np.exp(mu + sigma * quantiles.deviate(q, p_percent / 100)))


def _year_classes() -> pl.DataFrame:
    """P follows from the return period, which mends the misprint in the last row."""
    rare_percent = (100 / pl.col("return_period_years")).round()
    dry = pl.col("p_percent") > 50
    return catalog.csv("flow/published/ibragimova2019_year_classes").with_columns(
        p_percent=pl.when(dry).then(100 - rare_percent).otherwise(rare_percent)
    )


def printed() -> Iterator[Printed]:
    source = "ibragimova2019"
    density = as_printed(f"flow/published/{source}_density").rename({"cs_cv_as_labelled": "cs_cv"})
    for (number,), table in density.group_by("table", maintain_order=True):
        yield from cells(source, f"Table {number}", table, ["cs_cv", "cv", "kp"], density="density")
    yield from cells(
        source,
        "Table 1",
        as_printed(f"flow/published/{source}_year_classes"),
        ["name_en"],
        year_class_period="return_period_years",
        year_class_p_percent="p_percent",
    )
