"""The sheet that takes a site from its river to its return."""

from typing import NamedTuple

from smallhydro_tables.core.arguments import Argument
from smallhydro_tables.core.language import local, translated
from smallhydro_tables.core.numeric import Range
from smallhydro_tables.core.physics import GRAVITY, HOURS_PER_YEAR
from smallhydro_tables.core.release.store import constant, rows, rows_where
from smallhydro_tables.outputs.bundle.calculator import terms as xl
from smallhydro_tables.outputs.bundle.calculator.distribution import CS_CV, CV, Distribution, Series
from smallhydro_tables.outputs.bundle.calculator.form import (
    Form,
    first_that_holds,
    is_likely_percent,
)
from smallhydro_tables.outputs.bundle.calculator.pasted import Pasted
from smallhydro_tables.outputs.bundle.calculator.pipe import Size, penstock
from smallhydro_tables.outputs.bundle.calculator.sediment import particle_limit_mm, settling_mms
from smallhydro_tables.outputs.bundle.calculator.terms import Term
from smallhydro_tables.outputs.bundle.calculator.turbines import Duty
from smallhydro_tables.outputs.bundle.calculator.workings import Workings
from smallhydro_tables.subjects.costs import formulas as costs
from smallhydro_tables.subjects.costs.formulas import (
    laid_usd_per_kg,
    price_year,
    prices_with,
)
from smallhydro_tables.subjects.finance import formulas as money
from smallhydro_tables.subjects.pipes.materials import MATERIALS, material_name

WIDTHS = (33, 13, 1, 33, 13)
RIGHT, DOLLARS = 3, "#,##0"


class Site(NamedTuple):
    river: Distribution
    pasted: Pasted
    mean_m3s: Term
    release_m3s: Term
    flow_m3s: Term
    head_m: Term
    length_m: Term
    temp_c: Term


class Waterway(NamedTuple):
    size: Size
    mass_kg: Term
    net_head_m: Term
    is_known: Term
    passes: Term


class Machines(NamedTuple):
    turbine: Term
    units: Term
    is_known: Term
    suit: Term


def _span(subject: str, name: str) -> Range:
    return Argument(subject, name).span


def write(form: Form, series: Series, pasted: Pasted) -> None:
    workings = series.workings
    form.note(
        local(
            "The yellow cells hold a synthetic example: replace each of them. "
            "One that is out of "
            "range turns red."
        )
    )
    site = _site(form, series, pasted)
    form.part(local("2. Turbine"))
    # The turbines stand above the pipe on the sheet, but need its loss.
    turbine_row = form.row
    form.row += len(rows("turbine_ranges"))
    waterway = _penstock(form, workings, site)
    with form.back_at(turbine_row):
        machines = _turbines(form, workings, site, waterway)
    passes = workings.flag("turbine and pipe pass", waterway.passes, machines.suit)
    failed = local("The turbine or the pipe fails a check above, so there is no energy or cost.")
    form.message("site_failure", xl.IF(passes, "", failed))
    power_kw, energy_mwh = _energy(form, workings, site, waterway, machines, passes)
    area_m2 = _basin(form, workings, site, machines)
    capital_usd = _cost(form, workings, site, waterway, machines, power_kw, area_m2)
    _return(form, workings, capital_usd, energy_mwh, passes)
    form.note(
        local(
            "Simpler than the report: the efficiency is constant and the pipe's loss is that of "
            "full flow; the surge comes from the bands, "
            "and vacuum is not checked; the grid has "
            "50 Hz; the basin is a rule of thumb, not a design; there is no dry year and no "
            "search for the optimum. The cost leaves out a headrace, anchors and protection from "
            "surge, and is before tax and loans. "
            "Its formulas are for units of up to 2,000 kW, price micro units high, and do not "
            "cover Turgo and cross-flow turbines."
        )
    )


def _site(form: Form, series: Series, pasted: Pasted) -> Site:
    form.part(local("1. River and site. Cv and Cs/Cv are of daily flows, not of annual means"))
    mean_m3s = form.ask(local("Mean flow, m³/s"), "site_mean_m3s", 1.3, _span("energy", "mean_m3s"))
    cv = form.ask("Cv", "site_cv", 0.9, CV)
    river = Distribution.of(series, cv, form.ask("Cs/Cv", "site_cs_cv", 2.5, CS_CV))
    release_m3s = form.ask(
        local("Release, m³/s"), "site_sanitary_m3s", 0.13, _span("energy", "sanitary_m3s")
    )
    form.beside(RIGHT)
    site = Site(
        river,
        pasted,
        mean_m3s,
        release_m3s,
        form.ask(
            local("Design flow, m³/s"),
            "site_design_flow_m3s",
            1.3,
            _span("energy", "design_flow_m3s"),
        ),
        form.ask(local("Static head, m"), "site_head_m", 60, _span("pipes", "head_m")),
        form.ask(local("Length of the pipe, m"), "site_length_m", 250, _span("pipes", "length_m")),
        form.ask(
            local("Water temperature, °C"),
            "site_temp_c",
            constant("river_temp_c"),
            _span("sediment", "temp_c"),
        ),
    )
    yearly = local(
        "This Cv looks like that of yearly flows, which gives far too much energy. Paste daily "
        "flows on the sheet {sheet}.",
        sheet=local("Daily flows"),
    )
    used = local(
        "The flows on the sheet {sheet} are used, and not the mean and Cv above.",
        sheet=local("Daily flows"),
    )
    is_steady = xl.N(xl.IF(pasted.is_used, pasted.cv, cv)) < series.workings.constant(
        "least_daily_cv"
    )
    is_unsound = xl.AND(pasted.is_used, xl.NOT(pasted.is_sound))
    remarks = [(is_unsound, used), (is_steady, yearly), (pasted.is_used, used)]
    form.message("site_river_message", first_that_holds(remarks))
    return site


def _turbines(form: Form, workings: Workings, site: Site, waterway: Waterway) -> Machines:
    types = rows("turbine_ranges")
    names = [form.words.value(row["turbine"]) for row in types]
    turbine = form.ask(local("Type chosen"), "site_turbine", form.words.value("francis"), names)
    count = form.ask(
        local("Number of units"), "site_units", 1, _span("turbines", "units"), whole=True
    )
    altitude_m = form.ask(
        local("Altitude, m"), "site_altitude_m", 0, _span("turbines", "altitude_m")
    )
    is_known = workings.flag(
        "duty is known", waterway.is_known, *form.conditions(count, altitude_m)
    )
    duty = Duty(
        workings,
        waterway.net_head_m,
        workings.cell("flow of a unit", site.flow_m3s / count),
        altitude_m,
    )
    flags = [duty.suits(row, name) for row, name in zip(types, names, strict=True)]
    suit = workings.flag(
        "chosen type suits",
        xl.OR(
            *(xl.AND(turbine.equals(name), flag) for name, flag in zip(names, flags, strict=True))
        ),
    )
    form.verdict(local("The chosen type suits"), "site_suits", suit, is_known)
    form.beside(RIGHT)
    for row, name, flag in zip(types, names, flags, strict=True):
        label = local(
            "{turbine}, {low:g}–{high:g} m",
            turbine=name,
            low=row["micro_min_head_m"],
            high=row["max_head_m"],
        )
        form.show(label, f"site_{row['turbine']}", xl.IF(flag, local("suits"), "—"), is_known)
    return Machines(
        turbine, count, workings.flag("units are known", is_known, *form.conditions(turbine)), suit
    )


def _penstock(form: Form, workings: Workings, site: Site) -> Waterway:
    form.part(local("3. Penstock"))
    names = [translated(material_name(each)) for each in MATERIALS]
    typed = form.ask(local("Material"), "site_material", names[0], names)
    size = Size(
        workings.cell("material", xl.MATCH(typed, workings.across("materials", names), 0)),
        form.ask(
            local("Outer diameter, mm"), "site_outer_mm", 900, _span("pipes", "steel_outer_mm")
        ),
        form.ask(
            local("For PE: SDR, as on the sheet pe_pipes"),
            "site_sdr",
            13.6,
            Range("sdr", 0),
            optional=True,
        ),
        form.ask(
            local("For steel: wall, mm"),
            "site_wall_mm",
            7,
            _span("pipes", "wall_mm"),
            optional=True,
        ),
        form.ask(
            local("For ductile iron: class, as on ductile_pipes"),
            "site_pressure_class",
            40,
            _span("pipes", "pressure_class"),
            optional=True,
        ),
    )
    pipe = penstock(workings, size, site.head_m, site.flow_m3s, site.length_m, site.temp_c)
    given = workings.flag(
        "pipe is given",
        pipe.exists,
        *form.conditions(
            typed, size.outer_mm, site.flow_m3s, site.head_m, site.length_m, site.temp_c
        ),
    )
    net_head_m = workings.cell("net head", site.head_m - pipe.loss_m)
    fastest_ms, most_percent = (
        Argument("pipes", name).usual for name in ("max_velocity_ms", "max_loss_percent")
    )
    is_wide = workings.flag(
        "pipe is wide enough",
        pipe.velocity_ms <= fastest_ms,
        pipe.loss_m <= site.head_m * most_percent / 100,
    )
    form.verdict(local("There is such a pipe"), "site_pipe_exists", pipe.exists)
    form.verdict(
        local(
            "At most {velocity:g} m/s and a loss of {loss:g} %",
            velocity=fastest_ms,
            loss=most_percent,
        ),
        "site_pipe_is_wide",
        is_wide,
        given,
    )
    slowest_ms = workings.constant("slowest_pipe_ms")
    form.verdict(
        local("Not too wide: at least {velocity:g} m/s", velocity=slowest_ms.value),
        "site_pipe_is_narrow",
        pipe.velocity_ms >= slowest_ms,
        given,
    )
    form.beside(RIGHT)
    form.show(local("Velocity, m/s"), "site_velocity_ms", pipe.velocity_ms, given, digits="0.00")
    form.show(local("Loss of head, m"), "site_loss_m", pipe.loss_m, given, digits="0.00")
    form.show(
        local("Net head, m"), "site_net_head_m", net_head_m, given, net_head_m > 0, digits="0.00"
    )
    form.show(
        local("Highest pressure, m"),
        "site_max_pressure_m",
        pipe.max_pressure_m,
        given,
        digits="0.0",
    )
    form.show(
        local("Allowed pressure, m"),
        "site_allowed_pressure_m",
        pipe.allowed_pressure_m,
        given,
        digits="0.0",
    )
    form.show(
        local("Closing must take at least, s"),
        "site_min_closure_s",
        pipe.min_closure_s,
        given,
        pipe.allowed_pressure_m > site.head_m,
        digits="0.0",
    )
    form.verdict(local("The wall is strong enough"), "site_pipe_holds", pipe.holds, given)
    is_known = workings.flag("net head is known", given, net_head_m > 0)
    return Waterway(
        size, pipe.mass_kg_per_m * site.length_m, net_head_m, is_known, xl.AND(pipe.holds, is_wide)
    )


def _energy(
    form: Form, workings: Workings, site: Site, waterway: Waterway, machines: Machines, passes: Term
) -> tuple[Term, Term]:
    form.part(local("4. Energy"))
    efficiency = form.ask(
        local("Efficiency of turbine and generator"),
        "site_efficiency",
        constant("plant_efficiency"),
        _span("energy", "efficiency"),
    )
    availability = form.ask(
        local("Availability"),
        "site_availability",
        constant("site_availability"),
        _span("energy", "availability"),
    )
    least_load = workings.look_up("turbine_ranges", "min_load", turbine=machines.turbine)
    form.show(local("Least load of a unit"), "site_min_load", least_load, machines.is_known)
    form.beside(RIGHT)
    share = site.river.usable_flow(
        site.flow_m3s / site.mean_m3s, site.release_m3s / site.mean_m3s, least_load / machines.units
    )
    least_m3s = workings.cell("least flow", site.flow_m3s * least_load / machines.units)
    pasted = site.pasted
    has_statistics = xl.AND(site.river.covered, *form.conditions(site.mean_m3s))
    usable_m3s = form.show(
        local("Mean flow through the turbines, m³/s"),
        "site_usable_m3s",
        xl.IF(
            pasted.is_used,
            pasted.usable_m3s(site.flow_m3s, site.release_m3s, least_m3s),
            site.mean_m3s * xl.MAX(share, 0),
        ),
        xl.IF(pasted.is_used, pasted.is_sound, has_statistics),
        passes,
        site.release_m3s,
        machines.is_known,
        digits=form.FOUR_DIGITS,
    )
    kw_per_m3s = efficiency * GRAVITY * waterway.net_head_m
    power_kw = form.show(
        local("Power, kW"),
        "site_power_kw",
        kw_per_m3s * site.flow_m3s,
        efficiency,
        passes,
        digits="#,##0.0",
    )
    return power_kw, form.show(
        local("Energy for sale, MWh"),
        "site_energy_mwh",
        kw_per_m3s * usable_m3s * availability * HOURS_PER_YEAR / 1000,
        efficiency,
        availability,
        digits="#,##0.0",
    )


def _basin(form: Form, workings: Workings, site: Site, machines: Machines) -> Term:
    form.part(local("5. Sedimentation basin"))
    own_mm = form.ask(
        local("The maker's largest grain, mm, if known"),
        "site_d_mm",
        None,
        _span("sediment", "d_mm"),
        optional=True,
    )
    is_given, limit_mm = particle_limit_mm(workings, machines.turbine, site.head_m)
    form.show(
        local("The grain comes from"),
        "site_grain_origin",
        xl.IF(
            xl.ISNUMBER(own_mm),
            local("given"),
            xl.IF(is_given, local("Gabayan (2025)"), local("assumption")),
        ),
        machines.turbine,
        site.head_m,
    )
    form.beside(RIGHT)
    usual_mm = xl.IF(is_given, limit_mm, xl.MIN(limit_mm, workings.constant("usual_grain_mm")))
    d_mm = form.show(
        local("Grain to trap, mm"),
        "site_d_mm",
        xl.IF(xl.ISNUMBER(own_mm), own_mm, usual_mm),
        own_mm,
        machines.turbine,
        site.head_m,
    )
    velocity_mms = form.show(
        local("Hydraulic size, mm/s"),
        "site_settling_mms",
        settling_mms(workings, d_mm, site.temp_c, workings.constant("printed_grain_density")),
        site.temp_c,
        digits="0.0",
    )
    return form.show(
        local("Plan area of the chamber, m²"),
        "site_area_m2",
        workings.constant("rough_area_factor") * site.flow_m3s / (velocity_mms / 1000),
        site.flow_m3s,
        digits="0.0",
    )


def _ask_prices(form: Form) -> dict[str, Term]:
    labels = {
        "equipment_factor": local("Price of equipment, over the formulas'"),
        "powerhouse_share": local("Powerhouse, over the equipment"),
        "intake_share": local("Weir and intake, over a standard unit"),
        **{
            f"{each}_usd_per_kg": local(
                "Pipe, laid: {material}, USD/kg", material=material_name(each)
            )
            for each in MATERIALS
        },
        "concrete_usd_per_m3": local("Concrete, placed, USD/m³"),
        "line_usd_per_km": local("Line, USD/km"),
        "road_usd_per_km": local("Road, USD/km"),
        "transformer_factor": local("Transformer: USD for a dollar of its formula"),
        "connection_point_usd": local("Connection to the grid, USD"),
        "overheads_share": local("Overheads, over the works"),
        "contingency_share": local("Contingency, over the works"),
    }
    usual = prices_with()
    usual |= {f"{each}_usd_per_kg": laid_usd_per_kg(each, usual) for each in MATERIALS}
    usual["concrete_usd_per_m3"] = rows_where(
        "basin_costs", country=Argument("basin", "country").row["default_name"]
    )[0]["concrete_usd_per_m3"]
    spans = {
        name: Range(name, 0, 3) if name.endswith("_share") else Range(name, 0) for name in labels
    }
    spans["concrete_usd_per_m3"] = _span("costs", "concrete_usd_per_m3")
    return {
        name: form.ask(label, f"site_{name}", usual[name], spans[name])
        for name, label in labels.items()
    }


def _cost(
    form: Form,
    workings: Workings,
    site: Site,
    waterway: Waterway,
    machines: Machines,
    power_kw: Term,
    area_m2: Term,
) -> Term:
    form.part(local("6. Cost: a screening estimate in USD of {year}", year=price_year()))
    prices, value = _ask_prices(form), workings.constant
    form.beside(RIGHT)
    line_km = form.ask(
        local("Length of the line, km"), "site_line_km", 1, _span("costs", "line_km")
    )
    road_km = form.ask(
        local("Length of the road, km"), "site_road_km", 1, _span("costs", "road_km")
    )
    is_priced = workings.flag(
        "prices are sound",
        machines.is_known,
        xl.ISNUMBER(power_kw),
        *form.conditions(line_km, road_km, *prices.values()),
    )

    formula = {
        name: workings.look_up("equipment_costs", name, turbine=machines.turbine)
        for name in ("eur_per_kw", "power_exponent", "head_exponent")
    }
    for name in ("price_index", "price_index_2009", "eur_per_usd_2009"):
        prices[name] = workings.look_up("prices", "value", name=name)
    unit_usd = costs.unit_usd(formula, power_kw / machines.units, waterway.net_head_m, prices)
    equipment = workings.cell("equipment", machines.units * unit_usd)
    concrete_m3 = workings.cell(
        "concrete",
        value("rough_concrete_per_flow") * site.flow_m3s
        + value("rough_concrete_per_area") * area_m2,
    )
    concrete = prices["concrete_usd_per_m3"]
    usd = {
        "equipment": equipment,
        "powerhouse": prices["powerhouse_share"] * equipment,
        "intake": costs.intake_usd(site.flow_m3s, prices),
        "penstock": waterway.mass_kg
        * waterway.size.by_material(*(prices[f"{each}_usd_per_kg"] for each in MATERIALS)),
        "basin": (value("cost_volume_slope") * concrete + value("cost_volume_intercept"))
        * concrete_m3
        + value("cost_fixed_slope") * concrete
        + value("cost_fixed_intercept"),
        **costs.access_usd(line_km, road_km, prices),
        "transformer": costs.transformer_usd(
            power_kw, machines.units, costs.usual_line_kv(power_kw, xl.IF), prices
        ),
        "connection": prices["connection_point_usd"],
    }

    def shown(items: dict[str, Term]) -> list[Term]:
        return [
            form.show(
                translated(costs.ITEM_NAMES[item]),
                f"site_{item}_usd",
                usd,
                is_priced,
                digits=DOLLARS,
            )
            for item, usd in items.items()
        ]

    works = shown(usd)
    total = workings.cell("works", sum(works[1:], works[0]))
    shares = shown(costs.surcharges_usd(total, prices))
    return workings.cell("capital", sum(shares, total))


def _return(
    form: Form, workings: Workings, capital_usd: Term, energy_mwh: Term, passes: Term
) -> None:
    form.part(local("7. Return"))
    tariff = form.ask(
        local("Tariff, USD/kWh"),
        "site_tariff_usd_per_kwh",
        0.09,
        _span("finance", "tariff_usd_per_kwh"),
        optional=True,
    )
    discount, years, running = terms = [
        form.ask(label, f"site_{name}", Argument("finance", name).usual, _span("finance", name))
        for name, label in (
            ("discount_percent", local("Discount rate, %")),
            ("years", local("Years of operation")),
            ("om_percent", local("Running costs, % of the capital a year")),
        )
    ]
    form.verdict(local("Turbine and pipe pass their checks"), "site_ok", passes)
    in_percent = workings.flag(
        "rates are in per cent", *map(is_likely_percent, (discount, running))
    )
    form.verdict(local("Rates are in per cent: 8, not 0.08"), "site_in_percent", in_percent)
    terms.append(in_percent)
    form.beside(RIGHT)
    annuity = workings.cell(
        "annuity",
        xl.IF(
            discount.equals(0), years, (1 - 1 / (1 + discount / 100) ** years) / (discount / 100)
        ),
    )
    income_usd = workings.cell(
        "income", money.net_income_usd(capital_usd, energy_mwh, tariff, running)
    )
    is_priced = xl.ISNUMBER(capital_usd)
    form.show(local("Capital, USD"), "site_capital_usd", capital_usd, is_priced, digits=DOLLARS)
    for label, end in ((local("Its low end, USD"), "low"), (local("Its high end, USD"), "high")):
        usd = capital_usd * workings.constant(f"cost_{end}_factor")
        form.show(label, f"site_capital_{end}_usd", usd, is_priced, digits=DOLLARS)
    form.show(
        local("Levelised cost, USD/kWh"),
        "site_lcoe_usd_per_kwh",
        money.lcoe_usd_per_kwh(capital_usd, energy_mwh, annuity, running),
        *terms,
        digits="0.000",
    )
    for label, name, formula, digits in (
        (local("Income less running costs, USD a year"), "income_usd", income_usd, DOLLARS),
        (
            local("Net present value, USD"),
            "npv_usd",
            money.npv_usd(capital_usd, income_usd, annuity),
            DOLLARS,
        ),
        (
            local("Simple payback, years"),
            "payback_years",
            xl.IF(income_usd > 0, capital_usd / income_usd, local("never")),
            "0.0",
        ),
    ):
        form.show(
            label,
            f"site_{name}",
            xl.IF(xl.ISBLANK(tariff), local("no tariff"), formula),
            tariff,
            *terms,
            digits=digits,
        )
