"""The site sheet's penstock: its loss, its pressures and its checks."""

from smallhydro_tables.core.arguments import Argument
from smallhydro_tables.core.language import local, translated
from smallhydro_tables.core.numeric import Range
from smallhydro_tables.outputs.bundle.calculator import terms as xl
from smallhydro_tables.outputs.bundle.calculator.form import (
    Form,
)
from smallhydro_tables.outputs.bundle.calculator.pipe import Size, penstock
from smallhydro_tables.outputs.bundle.calculator.site_cells import RIGHT, Site, Waterway, span
from smallhydro_tables.outputs.bundle.calculator.workings import Workings
from smallhydro_tables.subjects.pipes.materials import MATERIALS, material_name


def write_penstock(form: Form, workings: Workings, site: Site) -> Waterway:
    form.part(local("3. Penstock"))
    names = [translated(material_name(each)) for each in MATERIALS]
    typed = form.ask(local("Material"), "site_material", names[0], names)
    size = Size(
        workings.cell("material", xl.MATCH(typed, workings.across("materials", names), 0)),
        form.ask(
            local("Outer diameter, mm"), "site_outer_mm", 900, span("pipes", "steel_outer_mm")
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
            span("pipes", "wall_mm"),
            optional=True,
        ),
        form.ask(
            local("For ductile iron: class, as on ductile_pipes"),
            "site_pressure_class",
            40,
            span("pipes", "pressure_class"),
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
