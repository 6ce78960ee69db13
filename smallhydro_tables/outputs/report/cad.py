"""The drawings as DXF: full size, in metres, one under another."""

import io
from collections.abc import Sequence
from typing import Any

from ezdxf import bbox, filemanagement, units, zoom
from ezdxf.enums import TextEntityAlignment

from smallhydro_tables.core.errors import InputError
from smallhydro_tables.core.language import local, local_number, speaking
from smallhydro_tables.design.site.result import SiteDesign
from smallhydro_tables.outputs.report import drawing, waterway
from smallhydro_tables.outputs.report.sheet import Drawing, Point

# Each layer's colour, by AutoCAD's index.
LAYERS = {"concrete": 7, "steel": 6, "pipe": 6, "racks": 1, "water": 5, "sand": 40}
LAYERS |= {"dimensions": 3, "text": 7}
# A drawing is this many heights of its letters wide.
LETTERS_ACROSS = 90
# LibreCAD takes a text style's name for its font, and this one has Cyrillic letters.
STYLE = "unicode"


class Bounds:
    """A sheet that only notes the points, to place the drawing and size its letters."""

    def __init__(self) -> None:
        self.points: list[Point] = []

    def line(self, layer: str, points: Sequence[Point]) -> None:
        self.points += points

    area = line

    def dimension(self, start: Point, end: Point) -> None:
        self.points += [start, end]

    def text(self, point: Point, words: str, across: int = 0, up: int = 1) -> None:
        self.points.append(point)


class CadSheet:
    """Its layers are named for the structure and the material, as BASIN_CONCRETE."""

    def __init__(self, space: Any, structure: str, rise_m: float, letter_m: float) -> None:
        self.space, self.structure, self.rise_m, self.letter_m = space, structure, rise_m, letter_m

    def _on(self, layer: str) -> dict[str, str]:
        name = f"{self.structure}_{layer}".upper()
        if name not in self.space.doc.layers:
            self.space.doc.layers.add(name, color=LAYERS[layer])
        return {"layer": name}

    def _placed(self, point: Point) -> Point:
        return float(point[0]), float(point[1] + self.rise_m)

    def area(self, layer: str, points: Sequence[Point]) -> None:
        self.space.add_lwpolyline(map(self._placed, points), close=True, dxfattribs=self._on(layer))

    def line(self, layer: str, points: Sequence[Point]) -> None:
        self.space.add_lwpolyline(map(self._placed, points), dxfattribs=self._on(layer))

    def dimension(self, start: Point, end: Point) -> None:
        if start == end:
            return
        style = {"dimtxt": self.letter_m, "dimasz": self.letter_m / 2, "dimgap": self.letter_m / 3}
        style |= {"dimlfac": 1, "dimdec": 2, "dimzin": 0, "dimse1": 1, "dimse2": 1, "dimtad": 1}
        marks = {"dimdsep": ord(local_number(".")), "dimtxsty": STYLE}
        first, second = self._placed(start), self._placed(end)
        self.space.add_linear_dim(
            first,
            first,
            second,
            angle=90 if start[0] == end[0] else 0,
            override=style | marks,
            dxfattribs=self._on("dimensions"),
        ).render()

    def text(self, point: Point, words: str, across: int = 0, up: int = 1) -> None:
        side = f"{('MIDDLE', 'BOTTOM', 'TOP')[up]}_{('CENTER', 'LEFT', 'RIGHT')[across]}"
        x, y = self._placed(point)
        place = x + across * self.letter_m / 2, y + up * self.letter_m / 3
        # Arial has the full triangle alone.
        words = words.replace("▽", "▼")
        look = self._on("text") | {"style": STYLE}
        text = self.space.add_text(words, height=self.letter_m, dxfattribs=look)
        text.set_placement(place, align=TextEntityAlignment[side])


def _views(site: SiteDesign) -> list[tuple[str, str, Drawing, Any]]:
    views: list[tuple[str, str, Drawing, Any]] = [
        ("profile", local("Long profile"), waterway.drawn_profile, site.penstock and site),
        ("basin", local("Basin: plan"), drawing.plan, site.basin),
        ("basin", local("Basin: section along a gutter"), drawing.section, site.basin),
        ("basin", local("Basin: one chamber at its gate"), drawing.cross_section, site.basin),
        ("intake", local("Intake in winter: section and view"), drawing.winter_gate, site.winter),
    ]
    return [view for view in views if view[-1]]


def as_dxf(site: SiteDesign, lang: str = "en") -> bytes:
    """The profile keeps its true elevations."""
    document = filemanagement.new("R2010", units=units.M)
    document.styles.add(STYLE, font="arial.ttf")
    space, foot_m = document.modelspace(), None
    with speaking(lang):
        if not (views := _views(site)):
            raise InputError(
                local("There is nothing to draw: the site has no penstock, basin or winter intake.")
            )
        for structure, title, draw, subject in views:
            draw(bounds := Bounds(), subject)
            x, y = zip(*bounds.points, strict=True)
            letter_m = max(max(x) - min(x), 2 * (max(y) - min(y))) / LETTERS_ACROSS
            # LibreCAD has one size for all dimensions, which must fit the smallest drawing.
            for name in ("$DIMTXT", "$DIMASZ", "$DIMGAP", "$DIMEXE", "$DIMEXO"):
                document.header[name] = min(document.header[name], letter_m)
            rise_m = 0 if foot_m is None else foot_m - max(y) - 12 * letter_m
            draw(sheet := CadSheet(space, structure, rise_m, letter_m), subject)
            words = local("{title}. In metres. Preliminary, not for construction.", title=title)
            sheet.text((min(x), max(y) + 4 * letter_m), words, across=1)
            foot_m = rise_m + min(y) - 4 * letter_m
    extents = bbox.extents(space, fast=True)
    zoom.window(space, extents.extmin, extents.extmax)
    document.write(stream := io.StringIO())
    return document.encode(stream.getvalue())
