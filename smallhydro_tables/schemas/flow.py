"""Tables of the flow distribution."""

import polars as pl

from smallhydro_tables.formulas import flow, moments
from smallhydro_tables.lookups.flow import density, ordinate, parameters
from smallhydro_tables.numeric import Floats
from smallhydro_tables.release.store import current
from smallhydro_tables.schemas.declare import (
    Exact,
    above_zero,
    arrays_of,
    close,
    declare,
    integer,
    number,
    rises,
    text,
)

SOURCES = ["ibragimova2019"]
CV = number("Coefficient of variation Cv", low=0.05, high=3)
CS_CV = number("Skewness over variation, Cs/Cv", low=-1, high=12)
KP = above_zero("Flow over mean flow, Kp")
P_PERCENT = number("Probability of exceedance P", "%", low=0.001, high=99.9)


def _return_their_moments(frame: pl.DataFrame) -> Floats:
    sigma, q, mu = arrays_of(frame, "sigma", "q", "mu")
    cv, cs_cv = moments.cv_and_ratio(sigma, q)
    mean_is_one = close(mu, -moments.log_moment(1, sigma, q), floor=1)
    return close(cv, frame["cv"]) & close(cs_cv, frame["cs_cv"], 1e-8) & mean_is_one


def _gamma_and_b_follow(frame: pl.DataFrame) -> Floats:
    sigma, q, gamma, b = arrays_of(frame, "sigma", "q", "gamma", "b")
    lognormal = (frame["gamma"].is_null() & frame["b"].is_null()).to_numpy() & (q == 0)
    return lognormal | (close(gamma * q**2, 1) & close(b * q, sigma))


def _density_agrees(frame: pl.DataFrame) -> Floats:
    solved = current().frame("km_parameters")
    joined = frame.join(solved, on=["cv", "cs_cv"], how="left", maintain_order="left")
    kp, sigma, q, mu = arrays_of(joined, "kp", "sigma", "q", "mu")
    expected = flow.density(kp, sigma, q, mu, moments.log_scale(sigma, q))
    return close(frame["density"], expected, floor=1)


def _ordinate_agrees(frame: pl.DataFrame) -> Floats:
    expected = ordinate(frame["p_percent"], frame["cv"], frame["cs_cv"], out_of_range="nan")
    return close(frame["kp"], expected, 1e-6)


def _period_agrees(frame: pl.DataFrame) -> pl.Expr:
    rarer_percent = pl.min_horizontal("p_percent", 100 - pl.col("p_percent"))
    return (100 / rarer_percent).round() == pl.col("return_period_years")


TABLES = [
    declare(
        "km_density",
        "Probability density of river flow",
        "Density of Kp in the Kritsky-Menkel (three-parameter gamma) distribution. "
        "Where no distribution exists there is no row.",
        columns={
            "cv": CV,
            "cs_cv": CS_CV,
            "kp": KP,
            "density": number("Probability density of Kp", low=0),
        },
        key=["cs_cv", "cv", "kp"],
        sources=SOURCES,
        scales={"cs_cv": "linear", "cv": "linear", "kp": "linear"},
        exact=Exact(
            "density", lambda at: {"density": density(*at["kp", "cv", "cs_cv"], out_of_range="nan")}
        ),
        physics={"densities agree with the parameters": _density_agrees},
    ),
    declare(
        "km_ordinates",
        "Ordinates of the exceedance curve",
        "The Kp that is exceeded with each probability, in the Kritsky-Menkel distribution.",
        columns={"cv": CV, "cs_cv": CS_CV, "p_percent": P_PERCENT, "kp": KP},
        key=["cs_cv", "cv", "p_percent"],
        sources=SOURCES,
        scales={"cs_cv": "linear", "cv": "linear", "p_percent": "probability", "kp": "log"},
        exact=Exact(
            "ordinate",
            lambda at: {"kp": ordinate(*at["p_percent", "cv", "cs_cv"], out_of_range="nan")},
        ),
        physics={
            "ordinates fall with P": lambda _: rises(-pl.col("kp"), "p_percent", "cv", "cs_cv"),
            "ordinates agree with the interpolated parameters": _ordinate_agrees,
        },
    ),
    declare(
        "km_parameters",
        "Parameters of the flow distribution",
        "Kritsky-Menkel parameters for a mean of 1. Gamma and b are infinite, and left empty, "
        "on the lognormal line Cs/Cv = 3 + Cv².",
        columns={
            "cv": CV,
            "cs_cv": CS_CV,
            "sigma": above_zero("Scale of ln Kp"),
            "q": number("Shape; 0 is the lognormal distribution"),
            "mu": number("Location of ln Kp"),
            "gamma": above_zero("The paper's γ = 1 / q²", nullable=True),
            "b": number("The paper's b = σ / q", nullable=True),
        },
        key=["cs_cv", "cv"],
        sources=SOURCES,
        scales={"cs_cv": "linear", "cv": "linear", "gamma": "exact", "b": "exact"},
        exact=Exact(
            "parameters", lambda at: vars(parameters(*at["cv", "cs_cv"], out_of_range="nan"))
        ),
        physics={
            "the parameters return their Cv and Cs, and a mean of 1": _return_their_moments,
            "gamma and b follow from sigma and q": _gamma_and_b_follow,
        },
    ),
    declare(
        "year_classes",
        "Classes of wet and dry years",
        "The probability of exceedance that defines each class of year.",
        columns={
            "name_en": text("Name in English"),
            "name_uk": text("Name in Ukrainian, as printed"),
            "return_period_years": integer("Comes once in this many years", "years"),
            "p_percent": P_PERCENT,
        },
        key=["p_percent"],
        sources=SOURCES,
        physics={"the probability gives the return period": _period_agrees},
    ),
]
