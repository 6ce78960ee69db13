"""The calculator sheet: live formulas that Excel 2016 and LibreOffice both have, and no macros."""

from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special
from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from smallhydro_tables.core import names, water
from smallhydro_tables.core.language import Language
from smallhydro_tables.core.numeric import Array, Floats, Range
from smallhydro_tables.core.physics import GRAVITY
from smallhydro_tables.core.release.store import current
from smallhydro_tables.core.tables import table
from smallhydro_tables.outputs.bundle.styles import Styles, set_up_print, write_note
from smallhydro_tables.outputs.bundle.workings import NODES, TERMS, Workings, series, spread
from smallhydro_tables.subjects.flow import lookups as flow
from smallhydro_tables.subjects.flow import moments, quantiles
from smallhydro_tables.subjects.sediment import lookups as settling
from smallhydro_tables.subjects.sediment.limits import limit_rows, particle_limit
from smallhydro_tables.subjects.units.formulas import unit_fits_in_excel
from smallhydro_tables.subjects.units.selection import matching_units, ranked

CV, CS_CV, P_PERCENT = Range("cv", 0.1, 1), Range("cs_cv", 1, 4), Range("p_percent", 1, 99)
# The axes of the series. The second is stretched towards the edge of existence at Cv = 1.
EDGE = 0.8
RATIO_AXIS = Range("ratio", float(np.log(CS_CV.low - EDGE)), float(np.log(CS_CV.high - EDGE)))
CV_AXIS = Range("cv", float(np.log(1.2 - CV.high)), float(np.log(1.2 - CV.low)))
SHAPE_AXIS, NORMAL_AXIS = Range("asinh q", -0.4, 1.9), Range("z", -2.33, 2.33)
COLUMN_WIDTHS = (42, 26, 14, 16, 54)


class Form:
    """Writes the calculator's lines down the sheet. Inputs and results get names."""

    def __init__(self, sheet: Any, styles: Styles, words: Language) -> None:
        self.sheet, self.styles, self.words = sheet, styles, words
        self.row = 2
        self.refusal = f'"{words.text["out_of_range"]}"'

    def part(self, key: str, *ranges: Range) -> None:
        spans = {span.name: f"{span.low:g}–{span.high:g}" for span in ranges}
        self.row += 1
        self.sheet.write_string(
            self.row, 0, self.words.text[key].format(**spans), self.styles("caption")
        )
        self.row += 1

    def line(
        self, label: str, name: str, value: Any, formula: str = "", digits: str = "General"
    ) -> str:
        """An input, or with a formula a result, beside its label. Returns its address."""
        self.sheet.write_string(self.row, 0, label, self.styles("cell"))
        address = self.put(1, value, formula, digits)
        self.styles.workbook.define_name(name, f"={address}")
        self.row += 1
        return address

    def put(self, column: int, value: Any, formula: str = "", digits: str = "General") -> str:
        if formula:
            style = self.styles("cell", *(["right"] if column else []), digits=digits)
            self.sheet.write_formula(self.row, column, f"={formula}", style, value)
        else:
            self.sheet.write(self.row, column, value, self.styles("input"))
        return (
            f"{quote_sheetname(self.sheet.name)}!{xl_rowcol_to_cell(self.row, column, True, True)}"
        )

    def header(self, *labels: str) -> None:
        self.sheet.write_row(self.row, 0, labels, self.styles("header"))
        self.sheet.set_row(self.row, 32)
        self.row += 1

    def guarded(self, formula: str, *conditions: str) -> str:
        return f"IF(AND({','.join(conditions)}),{formula},{self.refusal})"


def write_calculator(sheet: Any, behind: Any, styles: Styles, words: Language) -> None:
    for column, width in enumerate(COLUMN_WIDTHS):
        sheet.set_column(column, column, width)
    title = f"{words.text['calculator']}. {words.text['release']} {current().version}"
    sheet.write_string(0, 0, title, styles("title"))
    write_note(sheet, styles, 1, words.text["type_here"], len(COLUMN_WIDTHS), sum(COLUMN_WIDTHS))
    behind.write_string(0, 0, words.text["workings_note"], styles("caption"))
    for each in (sheet, behind):
        set_up_print(each, words)
    form, workings = Form(sheet, styles, words), Workings(behind)
    for part in (_river_flow, _hydraulic_size, _particle_limit, _units):
        part(form, workings)


def _within(cell: str, span: Range) -> str:
    return f"ISNUMBER({cell}),{cell}>={span.low},{cell}<={span.high}"


def _positive(cell: str) -> str:
    return f"ISNUMBER({cell}),{cell}>0"


def _parameters(cv: Floats, cs_cv: Floats) -> dict[str, Any]:
    found = flow.parameters(cv, cs_cv)
    log_scale = moments.log_scale(np.asarray(found.sigma), np.asarray(found.q))
    return {"sigma": found.sigma, "q": found.q, "mu": found.mu, "log_scale": log_scale[()]}


def _river_flow(form: Form, workings: Workings) -> None:
    words, mean_m3s, river = form.words, 10.0, (0.42, 1.95)
    form.part("flow_part", CV, CS_CV, P_PERCENT)
    mean = form.line(f"{words.text['mean_flow']}, {words.unit('m³/s')}", "in_mean_m3s", mean_m3s)
    cv = form.line(words.header("km_density", "cv"), "in_cv", river[0])
    cs_cv = form.line(words.header("km_density", "cs_cv"), "in_cs_cv", river[1])
    kp = form.line(words.header("km_density", "kp"), "in_kp", 1)
    covered = workings.cell("in range", f"AND({_within(cv, CV)},{_within(cs_cv, CS_CV)})", True)

    by_cv = workings.terms("cv", f"LN(1.2-{cv})", np.log(1.2 - river[0]), CV_AXIS, down=True)
    by_ratio = workings.terms("cs_cv", f"LN({cs_cv}-{EDGE})", np.log(river[1] - EDGE), RATIO_AXIS)
    example = _parameters(*river)

    def parameter(name: str) -> str:
        def exact(x: Array, y: Array) -> Array:
            return _parameters(
                1.2 - np.exp(spread(x, CV_AXIS)), EDGE + np.exp(spread(y, RATIO_AXIS))
            )[name]

        matrix = workings.matrix(f"series of {name}", series(exact))
        return workings.cell(name, f"SUMPRODUCT({matrix}*{by_cv}*{by_ratio})", example[name])

    sigma, q, mu, log_scale = map(parameter, example)

    def density(at: str, value: Floats) -> str:
        w_value = (np.log(value) - example["mu"]) / example["sigma"]
        w = workings.cell("w", f"IFERROR((LN({at})-{mu})/{sigma},0)", w_value)
        x = f"{q}*{w}"
        half_deviance = f"IF(ABS({x})<0.001,{w}^2*(0.5+{x}/6),(EXP(MIN({x},600))-1-{x})/{q}^2)"
        return form.guarded(
            f"EXP(MAX({log_scale}-{half_deviance},-700))/{at}", covered, _positive(at)
        )

    label = words.header("km_density", "density")
    form.line(label, "out_density", flow.density(1, *river), density(kp, 1), "0.0000")

    deviates = series(
        lambda x, y: quantiles.deviate(
            np.sinh(spread(x, SHAPE_AXIS)), special.ndtr(spread(y, NORMAL_AXIS))
        )
    )
    matrix = workings.matrix("series of w", deviates)
    by_shape = workings.terms(
        "asinh q", f"ASINH({q})", np.arcsinh(example["q"]), SHAPE_AXIS, down=True
    )
    headers = (words.header("km_ordinates", column) for column in ("p_percent", "kp"))
    form.header(*headers, f"Q, {words.unit('m³/s')}", label)
    for index, percent in enumerate((1, 5, 10, 25, 50, 75, 90, 95, 97, 99), start=1):
        p, value = form.put(0, percent), flow.ordinate(percent, *river)
        by_p = workings.terms("z", f"NORMSINV({p}/100)", special.ndtri(percent / 100), NORMAL_AXIS)
        formula = f"EXP({mu}+{sigma}*SUMPRODUCT({matrix}*{by_shape}*{by_p}))"
        ordinate = form.put(
            1, value, form.guarded(formula, covered, _within(p, P_PERCENT)), "0.0000"
        )
        formula = form.guarded(f"{mean}*{ordinate}", _positive(mean), _positive(ordinate))
        form.put(2, mean_m3s * value, formula, "0.0000")
        form.put(3, flow.density(value, *river), density(ordinate, value), "0.0000")
        form.styles.workbook.define_name(f"in_p_percent_{index}", f"={p}")
        form.styles.workbook.define_name(f"out_kp_{index}", f"={ordinate}")
        form.row += 1


def _hydraulic_size(form: Form, workings: Workings) -> None:
    ranges = settling.D_MM.span, settling.TEMP_C.span, settling.GRAIN_DENSITY.span
    example = 0.2, settling.TEMP_C.usual, settling.GRAIN_DENSITY.usual
    form.part("sand_part", *ranges)
    d_mm, temp_c, grain = cells = [
        form.line(form.words.header("hydraulic_size", span.name), f"in_{span.name}", value)
        for span, value in zip(ranges, example, strict=True)
    ]
    by_temp = workings.terms("temp_c", temp_c, example[1], ranges[1])

    def of_water(function: Any) -> str:
        coefficients = chebyshev.chebfit(NODES, function(spread(NODES, ranges[1])), TERMS - 1)
        row = workings.values(f"series of {function.__name__}", coefficients.tolist())
        return workings.cell(
            function.__name__, f"SUMPRODUCT({row}*{by_temp})", function(example[1])
        )

    gravity = f"({grain}/{of_water(water.density_kgm3)}-1)*{GRAVITY}"
    drag = f"18*{of_water(water.viscosity_m2s)}+SQRT(0.75*{gravity}*({d_mm}/1000)^3)"
    formula = form.guarded(f"1000*{gravity}*({d_mm}/1000)^2/({drag})", *map(_within, cells, ranges))
    label = form.words.header("hydraulic_size", "velocity_mms")
    form.line(label, "out_velocity_mms", settling.settling_velocity(example[0]), formula, "0.000")


def _particle_limit(form: Form, workings: Workings) -> None:
    words, limits = form.words, table("particle_limits").sort("turbine", "head_m")
    form.part("limit_part")
    choices = [words.value(name) for name in limit_rows()]
    form.sheet.data_validation(
        form.row, 1, form.row, 1, {"validate": "list", "source": choices, "show_error": False}
    )
    typed = form.line(
        words.header("particle_limits", "turbine"), "in_turbine", words.value("francis")
    )
    head = form.line(words.header("particle_limits", "head_m"), "in_limit_head_m", 120)

    aliases = names.aliases("turbine")
    spellings = workings.values("spelling", list(aliases))
    standard = workings.values("standard name", list(aliases.values()))
    simplified = f'SUBSTITUTE(SUBSTITUTE(LOWER({typed}),"-","")," ","")'
    formula = f'IFERROR(INDEX({standard},MATCH({simplified},{spellings},0)),"")'
    turbine = workings.cell("turbine", formula, "francis")
    kinds, heads, sizes = (
        workings.values(c.name, c.to_list()) for c in limits["turbine", "head_m", "d_mm"]
    )
    covering = f"SUMPRODUCT(({kinds}={turbine})*({heads}>={head}))"
    position = f"MATCH({turbine},{kinds},0)+SUMPRODUCT(({kinds}={turbine})*({heads}<{head}))"
    formula = f'IF({covering}=0,"{words.text["no_limit"]}",INDEX({sizes},{position}))'
    form.line(
        words.header("particle_limits", "d_mm"),
        "out_limit_mm",
        particle_limit("francis", 120),
        form.guarded(formula, _positive(head)),
    )


def _units(form: Form, workings: Workings) -> None:
    words, units, site = form.words, ranked(table("units")), (9, 0.296)
    form.part("units_part")
    head = form.line(words.header("sections", "head_m"), "in_head_m", site[0])
    flow_m3s = form.line(words.header("penstock_losses", "flow_m3s"), "in_flow_m3s", site[1])
    shown = ("name", "power_kw", "head_m", "flow_m3s")
    flags = ["" if plausible else words.text["implausible"] for plausible in units["plausible"]]
    lists = [
        *(workings.values(name, units[name].to_list()) for name in shown),
        workings.values("flag", flags),
    ]

    fitting = matching_units(units, *site)
    fits = units["name"].is_in(fitting["name"].to_list())
    count = "0"
    running = []
    for index, so_far in enumerate(fits.cum_sum(), start=1):
        needs = f"INDEX({lists[2]},{index})", f"INDEX({lists[3]},{index})"
        running.append(
            (f"{count}+{unit_fits_in_excel(*needs, f'N({head})', f'N({flow_m3s})')}", so_far)
        )
        count = xl_rowcol_to_cell(workings.row, index)
    ranks = workings.values("units that fit so far", running)
    formula = form.guarded(f"MAX({ranks})", _positive(head), _positive(flow_m3s))
    found = form.line(words.text["units_found"], "out_unit_count", fitting.height, formula)

    form.header(*(words.header("units", name) for name in shown), words.header("sources", "note"))
    rows = [
        [*row, flag]
        for row, flag, fit in zip(units[list(shown)].rows(), flags, fits, strict=True)
        if fit
    ]
    for rank in range(1, units.height + 1):
        for column, values in enumerate(lists):
            entry = f"INDEX({values},MATCH({rank},{ranks},0))" + (
                '&""' if values is lists[-1] else ""
            )
            value = rows[rank - 1][column] if rank <= len(rows) else ""
            form.put(column, value, f'IF({rank}>N({found}),"",{entry})')
        form.row += 1
