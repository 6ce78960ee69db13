"""The basin's dimensioned plan and section."""

from typing import Any

from smallhydro_tables.core.language import local, local_number
from smallhydro_tables.design.basin.result import Desander

CONCRETE, WATER, SAND = "#9a9a9a", "#cfe6f7", "#e3cf9f"


def _stations(basin: Desander) -> tuple[float, float, float, float]:
    """Where the chamber starts and ends, and where the forebay does."""
    end = basin.inlet_length_m + basin.length_m
    return basin.inlet_length_m, end, end + basin.wall_m, basin.total_length_m - basin.wall_m


def _dimension(
    axes: Any, start: tuple[float, float], end: tuple[float, float], metres: float
) -> None:
    axes.annotate(
        "", start, end, arrowprops={"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0, "lw": 0.7}
    )
    middle, upright = ((start[0] + end[0]) / 2, (start[1] + end[1]) / 2), start[0] == end[0]
    axes.annotate(
        local_number(f"{metres:.2f}"),
        middle,
        xytext=(4, 0) if upright else (0, 3),
        textcoords="offset points",
        ha="left" if upright else "center",
        va="center" if upright else "bottom",
        size=8,
    )


def _frame(axes: Any, basin: Desander, low: float, high: float) -> None:
    axes.set(xlim=(-0.1 * basin.total_length_m, 1.2 * basin.total_length_m), ylim=(low, high))
    axes.set_axis_off()


def _confusor(axes: Any, basin: Desander, axis: float) -> None:
    mouth = _stations(basin)[3]
    x = [mouth, mouth + basin.confusor_length_m, mouth + basin.confusor_length_m + 0.04 * mouth]
    radii = [basin.confusor_mouth_m / 2, basin.penstock_bore_m / 2, basin.penstock_bore_m / 2]
    axes.fill_between(
        x, [axis - r for r in radii], [axis + r for r in radii], fc=WATER, ec="k", lw=0.7
    )


def plan(axes: Any, basin: Desander) -> None:
    start, end, forebay, last = _stations(basin)
    half = (basin.width_m + (basin.chambers - 1) * basin.wall_m) / 2
    outer = half + basin.wall_m
    axes.fill_between([0, basin.total_length_m], -outer, outer, fc=CONCRETE, ec="k", lw=0.7)
    axes.fill_between([0, last], -half, half, fc=WATER, ec="k", lw=0.5)
    axes.fill_between([end, forebay], -half, half, fc=CONCRETE)
    for chamber in range(basin.chambers):
        side = -half + chamber * (basin.chamber_width_m + basin.wall_m)
        gutter = side + (basin.chamber_width_m - basin.gutter_width_m) / 2
        axes.fill_between([start, end], gutter, gutter + basin.gutter_width_m, fc=SAND)
        if chamber:
            axes.fill_between([start, end], side - basin.wall_m, side, fc=CONCRETE)
    for rack in (start, end):
        axes.plot([rack, rack], [-half, half], "k:", lw=1.5)
    _confusor(axes, basin, 0)
    for left, right, name in (
        (0, start, local("inlet")),
        (start, end, local("settling chamber")),
        (forebay, last, local("forebay")),
    ):
        _dimension(axes, (left, 1.25 * outer), (right, 1.25 * outer), right - left)
        axes.text((left + right) / 2, -1.15 * outer, name, ha="center", va="top", size=8)
    _dimension(axes, (0, -2.1 * outer), (basin.total_length_m, -2.1 * outer), basin.total_length_m)
    _dimension(axes, ((start + end) / 2, -half), ((start + end) / 2, half), 2 * half)
    _frame(axes, basin, -2.3 * outer, 1.9 * outer)


def section(axes: Any, basin: Desander) -> None:
    start, end, forebay, last = _stations(basin)
    inlet, upper, lower = basin.inlet_bed_level_m, basin.bed_start_level_m, basin.bed_end_level_m
    crest, floor, top, wall = (
        basin.dividing_wall_level_m,
        basin.forebay_bed_level_m,
        basin.wall_top_level_m,
        basin.wall_m,
    )
    x = [0, start, start, end, end, forebay, forebay, last, last, last + wall]
    bed = [inlet, inlet, upper, lower, crest, crest, floor, floor, top, top]
    water = [*[basin.inlet_water_level_m] * 2, 0, 0, 0, *[basin.forebay_water_level_m] * 3]
    axes.fill_between(x[:8], bed[:8], water, fc=WATER, ec="C0", lw=0.6)
    axes.fill_between([start, end], [upper, lower], -basin.depth_m, fc=SAND)
    deepest, shallow = min(lower, floor) - wall, (end, forebay) if floor > lower else (end, end)
    under_x = [last + wall, shallow[1], shallow[1], end, end, start - wall, start - wall, 0]
    under = [
        floor - wall,
        floor - wall,
        deepest,
        deepest,
        lower - wall,
        upper - wall,
        inlet - wall,
        inlet - wall,
    ]
    axes.fill(x + under_x, bed + under, fc=CONCRETE, ec="k", lw=0.7)
    axes.plot([forebay, last], [basin.min_operating_level_m] * 2, "C0--", lw=0.8)
    axes.plot([0, last], [top, top], "k", lw=0.7)
    for rack, foot in ((start, inlet), (end, crest)):
        axes.plot([rack, rack], [foot, top], "k:", lw=1.5)
    _confusor(axes, basin, basin.penstock_axis_level_m)

    middle, span = (start + end) / 2, top - deepest
    _dimension(axes, (middle, -basin.depth_m), (middle, 0), basin.depth_m)
    for station, name in ((start, local("coarse rack")), (end, local("fine rack"))):
        axes.text(station, top + 0.02 * span, name, ha="center", va="bottom", size=8)
    axes.text(
        middle,
        (upper + lower) / 2 - wall - 0.08 * span,
        local(
            "dead storage {volume:.1f} m³, slope {slope:.3f}",
            volume=basin.dead_storage_m3,
            slope=basin.bed_slope,
        ),
        ha="center",
        va="top",
        size=8,
    )
    pipe_end = last + basin.confusor_length_m + 0.04 * last
    levels = [
        (0, top, -1),
        (0, inlet, -1),
        (start + basin.length_m / 4, 0, 1),
        (start, upper, 1),
        (end, lower, -1),
        (end, crest, -1),
        (last + wall, floor, 1),
        (last + wall, basin.min_operating_level_m, 1),
        (pipe_end, basin.penstock_axis_level_m, 1),
    ]
    for station, level, side in levels:
        alignment = "left" if side > 0 else "right"
        axes.annotate(
            local_number(f"▽ {level:+.2f}"),
            (station, level),
            xytext=(3 * side, 1),
            textcoords="offset points",
            ha=alignment,
            size=7.5,
        )
    _frame(axes, basin, deepest - 0.2 * span, top + 0.14 * span)


def cross_section(axes: Any, basin: Desander) -> None:
    """One chamber at its gate, true to scale."""
    half, gutter, wall, top = (
        basin.chamber_width_m / 2,
        basin.gutter_width_m / 2,
        basin.wall_m,
        basin.wall_top_level_m,
    )
    bed = basin.bed_end_level_m
    lip = bed + basin.flushing_depth_m
    foot = lip + basin.hopper_height_m
    inner = [(half, top), (half, foot), (gutter, lip), (gutter, bed), (0, bed)]
    outer = [
        (0, bed - wall),
        (gutter + wall, bed - wall),
        (gutter + wall, lip - wall / 2),
        (half + wall, foot - wall / 2),
        (half + wall, top),
    ]
    for side in (1, -1):
        for points, colour in (
            ([(0, 0), (half, 0), *inner[1:]], WATER),
            ([(0, -basin.depth_m), (half, -basin.depth_m), *inner[1:]], SAND),
        ):
            axes.fill([side * x for x, _ in points], [y for _, y in points], fc=colour, lw=0)
        axes.fill(
            [side * x for x, _ in inner + outer], [y for _, y in inner + outer], fc=CONCRETE, lw=0
        )
    _dimension(axes, (-half, top), (half, top), 2 * half)
    _dimension(axes, (0, bed), (0, 0), -bed)
    _dimension(
        axes,
        (-gutter, bed - wall - 0.14 * (top - bed)),
        (gutter, bed - wall - 0.14 * (top - bed)),
        2 * gutter,
    )
    axes.set(aspect="equal", ylim=(bed - wall - 0.17 * (top - bed), top + 0.12 * (top - bed)))
    axes.set_axis_off()
