"""What a drawing is made with, and its form as a figure. `cad.py` has its other form."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

from smallhydro_tables.core.language import local_number

# In metres.
Point = tuple[float, float]
# The layers of areas, and of lines.
COLOURS = {"concrete": "#9a9a9a", "water": "#cfe6f7", "sand": "#e3cf9f", "steel": "#444444"}
LINES = {"concrete": "k-", "water": "C0--", "racks": "k:", "pipe": "k-"}


class Sheet(Protocol):
    def area(self, layer: str, points: Sequence[Point]) -> None: ...

    def line(self, layer: str, points: Sequence[Point]) -> None: ...

    def dimension(self, start: Point, end: Point) -> None:
        """A level or upright distance."""

    def text(self, point: Point, words: str, across: int = 0, up: int = 1) -> None:
        """It stands to the right of the point or above it for 1, and on the other side for -1."""


Drawing = Callable[[Sheet, Any], None]


def box(left: float, right: float, low: float, high: float) -> list[Point]:
    return [(left, low), (right, low), (right, high), (left, high)]


def level(sheet: Sheet, point: Point, across: int) -> None:
    sheet.text(point, local_number(f"▽ {point[1]:+.2f}"), across)


class Sketch:
    """A sheet on a figure's axes."""

    def __init__(self, axes: Any) -> None:
        self.axes = axes

    def area(self, layer: str, points: Sequence[Point]) -> None:
        self.axes.fill(*zip(*points, strict=True), fc=COLOURS[layer], ec="k", lw=0.4)

    def line(self, layer: str, points: Sequence[Point]) -> None:
        self.axes.plot(
            *zip(*points, strict=True), LINES[layer], lw=1.5 if layer == "racks" else 0.8
        )

    def dimension(self, start: Point, end: Point) -> None:
        arrow = {"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0, "lw": 0.7}
        self.axes.annotate("", start, end, arrowprops=arrow)
        self.axes.update_datalim([start, end])
        middle, is_upright = ((start[0] + end[0]) / 2, (start[1] + end[1]) / 2), start[0] == end[0]
        metres = abs(end[0] - start[0]) + abs(end[1] - start[1])
        self.text(middle, local_number(f"{metres:.2f}"), int(is_upright), int(not is_upright))

    def text(self, point: Point, words: str, across: int = 0, up: int = 1) -> None:
        self.axes.update_datalim([point])
        self.axes.annotate(
            words,
            point,
            xytext=(3 * across, 2 * up),
            textcoords="offset points",
            ha=("center", "left", "right")[across],
            va=("center", "bottom", "top")[up],
            size=8,
        )


def sketch(axes: Any, draw: Drawing, subject: Any, true_shape: bool = True) -> None:
    draw(Sketch(axes), subject)
    axes.margins(0.04, 0.1)
    axes.autoscale_view()
    axes.set_aspect("equal" if true_shape else "auto")
    axes.set_axis_off()
