"""The sheet that fits a pasted column of yearly flows: the twin of `fit_flows` by moments."""

import numpy as np
from scipy import special

from smallhydro_tables.core.charts import PROBABILITIES, percents_across_the_paper
from smallhydro_tables.core.language import local
from smallhydro_tables.core.release.store import arrays, constant
from smallhydro_tables.outputs.bundle.calculator import terms as xl
from smallhydro_tables.outputs.bundle.calculator.distribution import (
    CS_CV,
    P_PERCENT,
    Distribution,
    Series,
    covers,
)
from smallhydro_tables.outputs.bundle.calculator.floods import FloodFactors, drawn_cs_cv
from smallhydro_tables.outputs.bundle.calculator.form import Form, first_that_holds, within
from smallhydro_tables.outputs.bundle.calculator.terms import Term
from smallhydro_tables.outputs.bundle.calculator.workings import Workings, area
from smallhydro_tables.subjects.flow.grids import FLOOD

WIDTHS = (14, 2, 32, 10, 1, 8, 15, 11, 13)
FIRST_COLUMN, FIRST_ROW, LAST_SHEET_ROW = 2, 1, 1_048_575
PERCENTS = (0.01, 0.1, 1, 3, 5, 10, 25, 50, 75, 90, 95, 97, 99)
CHART_ROWS = 22
Line = tuple[Term, Term]


def write(form: Form, series: Series, floods: FloodFactors) -> None:
    workings, most = series.workings, int(constant("longest_corrected_years"))
    form.note(
        local(
            "Paste one flow for each year into the yellow column, in the order of the years: "
            "means, maxima or minima. Leave a missing year empty. The fit is by moments, with "
            "the bias correction of SNiP 2.01.14-83. Unlike `smallhydro fit`, it does not test "
            "homogeneity, takes no zeros, and needs Cs/Cv from 1 to 6."
        )
    )
    flows = _column_for_pasting(form, most)
    beyond = area(form.sheet.name, FIRST_ROW + most, 0, None, LAST_SHEET_ROW - FIRST_ROW - most)
    n = workings.cell("years", xl.COUNT(flows))
    faults = [
        (
            xl.COUNTA(flows) > n,
            local(
                "A cell of the column holds text, such as a heading or a number with another "
                "decimal mark. Mend or delete it."
            ),
        ),
        (
            xl.COUNTA(beyond) > 0,
            local("The column takes {count} years, one value for each.", count=most),
        ),
        (n < 3, local("Paste at least 3 yearly flows into the yellow column.")),
        (
            xl.MIN(flows) <= 0,
            local(
                "A flow is zero or negative. Delete markers of missing years; for a river that "
                "dries up, use `smallhydro fit`."
            ),
        ),
        (
            xl.MIN(flows).equals(xl.MAX(flows)),
            local("All the flows are equal, so there is no variation to fit."),
        ),
    ]
    usable = workings.flag("record is usable", *(xl.NOT(fault) for fault, _ in faults))
    # Stand-ins keep the workings free of errors until there is a record. No result shows them.
    mean = workings.cell("mean", xl.IF(usable, xl.AVERAGE(flows), 1))
    sample_cv = workings.cell("sample Cv", xl.IF(usable, xl.STDEV(flows) / mean, 0.5))
    sample_cs = workings.cell("sample Cs", xl.IF(usable, xl.SKEW(flows), 1))
    earlier, later = (
        area(form.sheet.name, FIRST_ROW + step, 0, np.zeros(most - 1), most - 1) for step in (0, 1)
    )
    pairs = xl.SUMPRODUCT((earlier > 0) * (later > 0))
    lag_1 = workings.cell(
        "lag-1 correlation", xl.IFERROR(xl.IF(pairs < 3, 0, xl.CORREL(earlier, later)), 0)
    )

    form.note(
        local(
            "For yearly maxima, design for the design flood. It is higher than the curve's "
            "because it allows for the record's sampling error and, unless you give the region's "
            "Cs/Cv, does not trust the record's own skew."
        )
    )
    form.note(
        local("The Cv of yearly flows is not for the site sheet, which needs that of daily ones.")
    )
    form.part(local("Statistics"))
    regional = form.ask(
        local("Cs/Cv of the region, if known"), "record_cs_cv", None, CS_CV, optional=True
    )
    years = workings.cell("n", xl.MAX(n, 3))
    cv, cs_cv, took_usual = _estimate(workings, sample_cv, sample_cs, years, lag_1, regional)
    river = Distribution.of(series, cv, cs_cv)
    fitted = workings.flag("record is fitted", usable, river.covered, *form.conditions(regional))
    drawn = drawn_cs_cv(workings, sample_cv, sample_cs / sample_cv, years)
    flood_cs_cv = workings.cell("Cs/Cv of floods", xl.IF(xl.ISNUMBER(regional), regional, drawn))
    flood = Distribution.of(series, sample_cv, flood_cs_cv)
    has_flood = workings.flag(
        "has design floods", usable, flood.covered, *form.conditions(regional)
    )
    factor = floods.of(sample_cv, flood_cs_cv, years)

    def design_m3s(p: Term) -> Term:
        on_curve = xl.IF(fitted, river.ordinate(p), 0)
        return mean * xl.MAX(flood.ordinate(p) * factor(p), on_curve)

    form.show(local("Years"), "record_n", n)
    for label, name, value, needs in (
        (local("Mean flow, m³/s"), "mean_m3s", mean, usable),
        (local("Cv of the sample"), "sample_cv", sample_cv, usable),
        (local("Cs/Cv of the sample"), "sample_cs_cv", sample_cs / sample_cv, usable),
        (local("Correlation of neighbouring years"), "lag_1", lag_1, usable),
        (local("Cv of the curve"), "cv", cv, fitted),
        (local("Cs/Cv of the curve"), "cs_cv", cs_cv, fitted),
        (local("Cs/Cv of the design flood"), "flood_cs_cv", flood_cs_cv, has_flood),
    ):
        form.show(label, f"record_{name}", xl.IF(needs, value, "—"), digits="0.000")
    form.beside(5)
    form.header(
        "P, %", local("Design flood, m³/s"), local("Curve, Kp"), local("Curve, m³/s"), height=29
    )
    for number, percent in enumerate(PERCENTS, start=1):
        p = form.input(0, f"record_p_percent_{number}", percent, P_PERCENT)
        shown = xl.IF(xl.AND(has_flood, within(p, FLOOD[0].span)), design_m3s(p), "—")
        form.result(1, f"record_design_{number}", shown, p, digits=form.FOUR_DIGITS)
        kp = form.result(2, "", xl.IF(fitted, river.ordinate(p), "—"), p, digits=form.FOUR_DIGITS)
        form.result(
            3, f"record_flow_{number}", xl.IF(fitted, mean * kp, "—"), p, digits=form.FOUR_DIGITS
        )
        form.next_row()

    remarks = [
        *faults,
        (
            xl.NOT(fitted),
            local(
                "Cv or Cs/Cv lies outside this sheet's range. Give the region's Cs/Cv, or use "
                "`smallhydro fit`."
            ),
        ),
        (
            took_usual,
            local(
                "The record's Cs/Cv is outside this sheet's range, but differs from {usual:g} "
                "only by noise. Took {usual:g}.",
                usual=constant("usual_cs_cv"),
            ),
        ),
    ]
    form.message("record_message", first_that_holds(remarks))
    rare, largest = workings.constant("rare_flood_percent"), xl.MAX(flows)
    doubts = [
        (xl.NOT(has_flood), ""),
        (
            n < FLOOD[-1].low,
            local(
                "For floods: the design flood has the allowance for {least:g} years, which is too "
                "small for this record.",
                least=FLOOD[-1].low,
            ),
        ),
        (
            design_m3s(rare) < largest,
            local(
                "For floods: the design flood of {p:g} % is below the largest on record.",
                p=rare.value,
            ),
        ),
        (
            xl.IF(fitted, mean * river.ordinate(rare), largest) < largest,
            local(
                "For floods: the curve's flood of {p:g} % is below the largest on record. Use the "
                "design flood.",
                p=rare.value,
            ),
        ),
    ]
    form.message("record_flood_caution", first_that_holds(doubts))
    is_short = xl.AND(usable, n < workings.constant("short_record_years"))
    form.message(
        "record_caution",
        xl.IF(is_short, local("The record is short. Extend it from a similar river."), ""),
    )

    ranks = [xl.term(rank) for rank in range(1, most + 1)]
    points = (
        workings.across(
            "points, x",
            [xl.IF(xl.AND(usable, rank <= n), xl.NORMSINV(rank / (n + 1)), 0) for rank in ranks],
        ),
        workings.across(
            "points, y",
            [xl.IF(xl.AND(usable, rank <= n), xl.LARGE(flows, rank), xl.NA()) for rank in ranks],
        ),
    )
    across = percents_across_the_paper(41)
    along = [xl.IF(fitted, mean * river.ordinate(xl.term(percent)), xl.NA()) for percent in across]
    curve = (
        workings.across("curve, x", special.ndtri(across / 100).tolist()),
        workings.across("curve, y", along),
    )
    rarer = across[across <= FLOOD[0].high]
    design = (
        workings.across("design flood, x", special.ndtri(rarer / 100).tolist()),
        workings.across(
            "design flood, y", [xl.IF(has_flood, design_m3s(xl.term(p)), xl.NA()) for p in rarer]
        ),
    )
    _chart(form, workings, design, points, curve)
    form.sheet.print_area(0, FIRST_COLUMN, form.row + CHART_ROWS, len(WIDTHS) - 1)


def _column_for_pasting(form: Form, count: int) -> Term:
    """It ships empty, so that no example's value can stay under a shorter record."""
    form.sheet.write_string(0, 0, local("Flow, m³/s"), form.styles("header"))
    for row in range(FIRST_ROW, FIRST_ROW + count):
        form.sheet.write_blank(row, 0, None, form.styles("input"))
    flows = area(form.sheet.name, FIRST_ROW, 0, np.zeros(count), count)
    form.styles.workbook.define_name("in_record_flows", f"={flows.text}")
    return flows


def _estimate(
    workings: Workings, cv: Term, cs: Term, n: Term, lag_1: Term, regional: Term
) -> tuple[Term, Term, Term]:
    """Cv, Cs/Cv, and whether that is the usual ratio in place of noise."""
    value, cell = workings.constant, workings.cell
    is_quiet = cv < value("uncorrected_below_cv")
    is_exempt = workings.flag("needs no correction", is_quiet, cs < value("uncorrected_below_cs"))
    full_cs = cell(
        "corrected Cs",
        _corrected(workings, "cs", xl.MAX(cs, 0), n, lag_1, xl.term(0)) + xl.MIN(cs, 0),
    )

    def bounded(ratio: Term) -> tuple[Term, Term]:
        """Cv and Cs with as much of the correction as its bound allows."""
        full_cv, most = _corrected(workings, "cv", cv, n, lag_1, ratio), value("most_cv_correction")
        share = cell("share", xl.IF(is_exempt, 0, most / xl.MAX(xl.ABS(full_cv / cv - 1), most)))
        return cell("Cv", cv + share * (full_cv - cv)), cell("Cs", cs + share * (full_cs - cs))

    own_cv, own_cs = bounded(full_cs / cv)
    noise = value("noise_errors") * xl.SQRT(6 / n * (1 + 6 * cv**2 + 5 * cv**4))
    is_covered = workings.flag("own Cs/Cv is covered", *covers(own_cv, own_cs / own_cv))
    took_usual = workings.flag(
        "takes the usual Cs/Cv",
        xl.ISBLANK(regional),
        xl.NOT(is_covered),
        xl.ABS(cs - value("usual_cs_cv") * cv) <= noise,
    )
    is_fixed = xl.OR(took_usual, xl.ISNUMBER(regional))
    ratio = cell(
        "Cs/Cv",
        xl.IF(
            took_usual,
            value("usual_cs_cv"),
            xl.IF(xl.ISNUMBER(regional), regional, own_cs / own_cv),
        ),
    )
    fixed_cv = xl.IF(xl.AND(took_usual, is_quiet), cv, bounded(ratio)[0])
    return cell("Cv of the curve", xl.IF(is_fixed, fixed_cv, own_cv)), ratio, took_usual


def _corrected(
    workings: Workings, statistic: str, value: Term, n: Term, lag_1: Term, cs_cv: Term
) -> Term:
    table = arrays("bias_corrections")
    mine = table["statistic"] == statistic
    ratios, by_ratio = np.unique(table["cs_cv"][mine]).tolist(), []
    for ratio in ratios:
        rows, by_row = np.flatnonzero(mine & (table["cs_cv"] == ratio)), []
        for row in rows:
            k1, k2, k3, k4, k5, k6 = (
                xl.INDEX(workings.column("bias_corrections", f"k{index}"), row + 1)
                for index in range(1, 7)
            )
            by_row.append((k1 + k2 / n) + (k3 + k4 / n) * value + (k5 + k6 / n) * value**2)
        lags = workings.across("lags", table["lag_1"][rows].tolist())
        by_ratio.append(
            workings.between(
                f"corrected {statistic}", lag_1, lags, workings.across("by lag", by_row)
            )
        )
    if len(ratios) == 1:
        return by_ratio[0]
    return workings.between(
        f"corrected {statistic}",
        cs_cv,
        workings.across("ratios", ratios),
        workings.across("by ratio", by_ratio),
    )


def _chart(form: Form, workings: Workings, design: Line, points: Line, curve: Line) -> None:
    """Probability paper: x is the normal deviate, and a series on the axis carries its labels."""
    deviates = special.ndtri(np.array(PROBABILITIES) / 100).tolist()
    ticks = workings.across("ticks, x", deviates), workings.across("ticks, y", [0] * len(deviates))
    labels = [{"value": local("{end:g}", end=percent)} for percent in PROBABILITIES]
    chart = form.styles.workbook.add_chart({"type": "scatter"})
    dots = {"type": "circle", "size": 5, "fill": {"color": "#1F77B4"}, "border": {"none": True}}
    for name, (x, y), look in (
        (
            local("Design flood"),
            design,
            {"marker": {"type": "none"}, "line": {"color": "#D62728", "width": 2.25}},
        ),
        (local("Record"), points, {"marker": dots}),
        (
            local("Curve"),
            curve,
            {"marker": {"type": "none"}, "line": {"color": "#FF7F0E", "width": 1.75}},
        ),
        (
            "P",
            ticks,
            {
                "marker": {
                    "type": "plus",
                    "size": 5,
                    "fill": {"none": True},
                    "border": {"color": "black"},
                },
                "data_labels": {"value": True, "position": "below", "custom": labels},
            },
        ),
    ):
        chart.add_series({"name": name, "categories": f"={x.text}", "values": f"={y.text}", **look})
    chart.set_x_axis(
        {
            "min": -3.8,
            "max": 3.2,
            "label_position": "none",
            "major_tick_mark": "none",
            "crossing": "min",
            "name": "\n" + local("Probability of exceedance, %"),
        }
    )
    chart.set_y_axis(
        {
            "min": 0,
            "name": local("Flow, m³/s"),
            "major_gridlines": {"visible": True, "line": {"color": "#DDDDDD"}},
        }
    )
    chart.set_legend({"position": "top", "delete_series": [3]})
    chart.set_size({"width": 7 * sum(WIDTHS[FIRST_COLUMN:]), "height": 20 * CHART_ROWS})
    form.sheet.insert_chart(form.row, FIRST_COLUMN, chart)
