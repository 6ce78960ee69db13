"""The water's way from the intake to the turbines: its scheme and its long profile."""

from typing import Any, NamedTuple

import numpy as np

from smallhydro_tables.core.language import local
from smallhydro_tables.core.numeric import Array
from smallhydro_tables.design.site.result import SiteDesign
from smallhydro_tables.outputs.report.sheet import Sheet, level


class Profile(NamedTuple):
    """Rows of a level distance from the intake and an elevation, in metres."""

    pipe: Array
    grade_line: Array
    # The level distances at which the pipe's sections start and end.
    joints_m: Array


def profile_of(site: SiteDesign) -> Profile:
    assert site.penstock_profile is not None and site.penstock_sections is not None
    along_m, elevation_m, line_m = site.penstock_profile.to_numpy().T
    runs_m = np.sqrt((np.diff(along_m) ** 2 - np.diff(elevation_m) ** 2).clip(0))
    x_m = np.cumsum([site.headrace.length_m if site.headrace else 0, *runs_m])
    upstream = [(0, line_m[0] + site.headrace.loss_m)] if site.headrace else []
    return Profile(
        np.column_stack([x_m, elevation_m]),
        np.array([*upstream, *zip(x_m, line_m, strict=True)]),
        np.interp([0, *site.penstock_sections["to_m"]], along_m, x_m),
    )


def long_profile(axes: Any, site: SiteDesign) -> None:
    assert site.penstock_sections is not None
    profile = profile_of(site)
    axes.plot(*profile.pipe.T, "k", label=local("Penstock"))
    axes.plot(*profile.pipe[-1], "ks")
    axes.plot(*profile.grade_line.T, "C0--", label=local("Hydraulic grade line"))
    if site.headrace:
        axes.plot(*profile.grade_line[:2].T, "C0", lw=3, label=local("Headrace"))
    axes.plot([], [], "C1", label=local("Wall"))
    axes.set(xlabel=local("Level distance from the intake, m"), ylabel=local("Elevation, m"))
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, frameon=False)
    walls = axes.twinx()
    walls.stairs(site.penstock_sections["wall_mm"], profile.joints_m, baseline=None, color="C1")
    walls.set(
        ylabel=local("Wall, mm"), ylim=(0, 2 * site.penstock_sections["wall_mm"].to_numpy().max())
    )
    walls.grid(False)


def drawn_profile(sheet: Sheet, site: SiteDesign) -> None:
    assert site.penstock_sections is not None
    profile = profile_of(site)
    pipe, line = ([(x, y) for x, y in points.tolist()] for points in profile[:2])
    (start, top), (end, foot) = pipe[0], pipe[-1]
    sheet.line("pipe", pipe)
    sheet.line("water", line)
    for point in (line[0], line[-1], pipe[-1]):
        level(sheet, point, 1)
    below = min(y for _, y in pipe) - 0.05 * end
    for left, right in ((0, start), (start, end))[start == 0 :]:
        sheet.dimension((left, below), (right, below))
    sheet.dimension((1.12 * end, foot), (1.12 * end, top))
    middles_m = (profile.joints_m[:-1] + profile.joints_m[1:]) / 2
    for x, wall_mm in zip(middles_m, site.penstock_sections["wall_mm"], strict=True):
        point = x, float(np.interp(x, *profile.pipe.T))
        sheet.text(point, local("wall {wall:g} mm", wall=wall_mm), -1, -1)


def scheme(axes: Any, site: SiteDesign) -> None:
    """The parts in the water's order, beside the river that they bypass."""
    built = [
        (local("Intake"), True),
        (local("Sedimentation basin"), site.basin),
        (local("Headrace"), site.headrace),
        (local("Forebay"), site.headrace and site.headrace.kind == "canal"),
        (local("Surge tank"), site.headrace and site.headrace.kind != "canal"),
        (local("Penstock"), site.penstock),
        (local("Powerhouse"), True),
    ]
    names = [name.replace(" ", "\n") for name, exists in built if exists]
    last, arrow = len(names) - 1, {"arrowstyle": "->", "color": "C0", "lw": 1.5}
    axes.plot([0, 0, last, last], [0, 1, 1, 0], "C0")
    axes.annotate("", (last + 0.5, 0), (-0.5, 0), arrowprops=arrow | {"lw": 3})
    for place, name in enumerate(names):
        frame = {"fc": "#e6edf5", "ec": "k", "lw": 0.6, "pad": 5}
        axes.text(place, 1, name, ha="center", va="center", size=8, bbox=frame)
    axes.text(0.05, 0.35, local("{flow:.4g} m³/s", flow=site.design_flow_m3s), size=8)
    release = np.mean(site.sanitary_m3s or 0)
    words = local("The river, with a mean release of {flow:.3g} m³/s", flow=release)
    axes.text(last / 2, -0.15, words if release else local("River"), ha="center", va="top", size=8)
    axes.set(xlim=(-0.55, last + 0.55), ylim=(-0.5, 1.5))
    axes.set_axis_off()
