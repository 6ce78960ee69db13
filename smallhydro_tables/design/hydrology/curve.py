"""The Cv and Cs/Cv of the norm's curve, and what is taken when a record's own will not do."""

import math
from dataclasses import dataclass, replace

from smallhydro_tables.core.numeric import Array
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.core.text import say
from smallhydro_tables.design.hydrology import estimators
from smallhydro_tables.subjects.flow import grids
from smallhydro_tables.subjects.flow.lookups import ordinate


@dataclass(frozen=True)
class Curve:
    cv: float
    cs_cv: float
    # Whether Cs/Cv is not the record's own.
    is_fixed: bool
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()


def is_covered(cv: float, cs_cv: float) -> bool:
    return math.isfinite(ordinate(50, cv, cs_cv, out_of_range="nan"))


def fitted_curve(
    flows_m3s: Array,
    method: str,
    regional: float | None,
    r: float | None,
    is_yearly: bool,
    is_flood: bool,
) -> Curve:
    """Given the lag-1 correlation `r`, moments are corrected for bias where they need it."""
    own = _estimate(flows_m3s, method, regional, r)
    if regional is not None or not is_yearly or is_covered(own.cv, own.cs_cv):
        return own
    if is_flood and own.cs_cv > grids.CS_CV.high:
        # A smaller ratio would understate the rare floods.
        caution = say(
            "The floods' Cs/Cv of {own:.3g} is beyond the tables. Took their greatest, "
            "{most:g}; a regional ratio is better.",
            own=own.cs_cv,
            most=grids.CS_CV.high,
        )
        return replace(own, cs_cv=grids.CS_CV.high, is_fixed=True, cautions=(caution,))
    _, cv, cs = estimators.sample_moments(flows_m3s)
    usual, is_quiet = constant("usual_cs_cv"), cv < constant("uncorrected_below_cv")
    steadier = _estimate(flows_m3s, method, usual, None if is_quiet else r)
    if not (_is_noise(cv, cs, len(flows_m3s)) and is_covered(steadier.cv, usual)):
        return own
    if math.isnan(own.cs_cv):
        reason = say(
            "The likelihood equations have no solution for this record. Took Cs/Cv = {usual:g}; "
            "--method moments gives the record's own, {own:.3g}.",
            usual=usual,
            own=cs / cv,
        )
    elif method == "likelihood":
        reason = say(
            "The likelihood equations give Cs/Cv = {fitted:.3g}, which is outside the tables. "
            "Took {usual:g}; --method moments gives the record's own, {own:.3g}.",
            fitted=own.cs_cv,
            usual=usual,
            own=cs / cv,
        )
    else:
        reason = say(
            "The record's Cs/Cv of {own:.3g} is outside the tables, but differs from "
            "{usual:g} only by noise. Took {usual:g}.",
            own=own.cs_cv,
            usual=usual,
        )
    return replace(steadier, notes=(reason, *steadier.notes))


def _estimate(flows_m3s: Array, method: str, fixed: float | None, r: float | None) -> Curve:
    mean, cv, cs = estimators.sample_moments(flows_m3s)
    n, is_fixed = len(flows_m3s), fixed is not None
    if method == "likelihood":
        return Curve(*estimators.likelihood(flows_m3s / mean, fixed), is_fixed)
    is_exempt = cv < constant("uncorrected_below_cv") and cs < constant("uncorrected_below_cs")
    if r is None or is_exempt or n > constant("longest_corrected_years") or cv < grids.CV.low:
        return Curve(cv, cs / cv if fixed is None else fixed, is_fixed)
    # The correction of Cs is a parabola made for positive skewness. Below zero it only shifts.
    full_cs = estimators.corrected("cs", max(cs, 0), n, r) + min(cs, 0)
    full_cv = estimators.corrected("cv", cv, n, r, full_cs / cv if fixed is None else fixed)
    # On short records the parabolas run away, so both corrections are scaled back together.
    most = constant("most_cv_correction")
    share = most / max(abs(full_cv / cv - 1), most)
    new_cv, new_cs = cv + share * (full_cv - cv), cs + share * (full_cs - cs)
    notes = [
        say(
            "Corrected Cv for bias, from {sample:.3g} to {cv:.3g}; --no-correction leaves "
            "it. Beyond its table's last Cs/Cv or lag, the correction keeps that row's.",
            sample=cv,
            cv=new_cv,
        )
    ]
    if share < 1:
        notes.append(
            say(
                "The norm's correction would give Cv = {full:.3g}. It was bounded at {percent:g} % "
                "of the record's own Cv.",
                full=full_cv,
                percent=100 * most,
            )
        )
    return Curve(new_cv, new_cs / new_cv if fixed is None else fixed, is_fixed, tuple(notes))


def _is_noise(cv: float, cs: float, n: int) -> bool:
    """Whether a gamma distribution could well have given this skewness."""
    error = math.sqrt(6 / n * (1 + 6 * cv**2 + 5 * cv**4))
    return abs(cs - constant("usual_cs_cv") * cv) <= constant("noise_errors") * error
