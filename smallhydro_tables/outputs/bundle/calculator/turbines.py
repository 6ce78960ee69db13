"""Whether a type of turbine suits, in a sheet: the twin of `subjects/turbines/selection.py`."""

from collections.abc import Mapping
from typing import Any

from smallhydro_tables.core.physics import GRAVITY
from smallhydro_tables.core.release.store import constant
from smallhydro_tables.outputs.bundle.calculator import terms as xl
from smallhydro_tables.outputs.bundle.calculator.terms import Term
from smallhydro_tables.outputs.bundle.calculator.workings import Workings
from smallhydro_tables.subjects.turbines.formulas import FAMILY
from smallhydro_tables.subjects.turbines.selection import FREQUENCY_HZ


class Duty:
    """One unit's net head and flow, against every synchronous speed and number of jets."""

    def __init__(self, workings: Workings, head_m: Term, unit_m3s: Term, altitude_m: Term) -> None:
        self.workings, self.head_m, self.unit_m3s = workings, head_m, unit_m3s
        value, poles = workings.constant, range(2, int(constant("most_poles")) + 1, 2)
        self.poles = workings.across("poles", poles)
        self.speed_rpm = workings.across(
            "speed", [120 * FREQUENCY_HZ.usual / xl.term(each) for each in poles]
        )
        self.is_micro = workings.flag(
            "micro unit", GRAVITY * unit_m3s * head_m < value("micro_unit_kw")
        )
        air_kpa = value("atmosphere_kpa") * xl.EXP(0 - altitude_m / value("air_scale_height_m"))
        self.air_m = workings.cell(
            "air less vapour", (air_kpa - value("vapour_pressure_kpa")) / GRAVITY
        )

    def suits(self, row: Mapping[str, Any], shown_name: str) -> Term:
        workings, turbine, head_m, speed_rpm = (
            self.workings,
            row["turbine"],
            self.head_m,
            self.speed_rpm,
        )
        value = workings.constant

        def limit(name: str) -> Term:
            return workings.look_up("turbine_ranges", name, turbine=shown_name)

        jets = workings.down("jets", range(1, int(row["max_jets"]) + 1))
        nqe = speed_rpm / 60 * xl.SQRT(self.unit_m3s / jets) / (GRAVITY * head_m) ** 0.75
        machines = (speed_rpm >= limit("min_speed_rpm")) * (self.poles + self.is_micro > 2)
        if family := FAMILY.get(turbine):
            rim = value(f"{family}_runner_base") + value(f"{family}_runner_slope") * nqe
            runner_m = value("reaction_runner_factor") * rim * xl.SQRT(head_m) / speed_rpm
            thoma = value(f"{family}_thoma_factor") * nqe ** value(f"{family}_thoma_exponent")
            machines *= self.air_m - thoma * head_m >= value("least_suction_head_m")
        elif turbine == "crossflow":
            runner_m = value("crossflow_speed_factor") * xl.SQRT(head_m) / speed_rpm
            narrowing = xl.MIN(value("crossflow_full_width_head_m") / head_m, 1)
            unit_flow = narrowing * value("crossflow_unit_flow")
            machines *= self.unit_m3s <= unit_flow * runner_m**2 * xl.SQRT(head_m)
            machines *= self.unit_m3s <= limit("max_flow_m3s")
        else:
            runner_m = value(f"{turbine}_runner_factor") * xl.SQRT(head_m) / (speed_rpm / 60)
        if turbine != "crossflow":
            machines *= (nqe >= limit("min_specific_speed")) * (nqe <= limit("max_specific_speed"))
        machines *= (runner_m >= limit("min_runner_m")) * (runner_m <= limit("max_runner_m"))
        least_m = xl.IF(self.is_micro, limit("micro_min_head_m"), limit("min_head_m"))
        return workings.flag(
            f"{turbine} suits",
            head_m >= least_m,
            head_m <= limit("max_head_m"),
            xl.SUMPRODUCT(machines) > 0,
        )
