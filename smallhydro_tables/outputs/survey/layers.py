"""A survey's plants as GeoJSON and KML. Both give the longitude first."""

import json
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from smallhydro_tables.core.language import local
from smallhydro_tables.design.terrain.survey import Survey

KML = "http://www.opengis.net/kml/2.2"


def _waterways(found: Survey) -> Iterator[tuple[dict[str, Any], list[tuple[float, ...]]]]:
    for row, route in zip(found.sites.to_dicts(), found.routes, strict=True):
        yield (
            row,
            [(round(x, 6), round(y, 6)) for x, y in found.network["lon", "lat"][route].rows()],
        )


def as_geojson(found: Survey) -> str:
    """One line for each plant, from its intake to its powerhouse."""
    features = [
        {
            "type": "Feature",
            "properties": row,
            "geometry": {"type": "LineString", "coordinates": line},
        }
        for row, line in _waterways(found)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)


def as_kml(found: Survey) -> bytes:
    def child(parent: ElementTree.Element, tag: str, text: object = None) -> ElementTree.Element:
        element = ElementTree.SubElement(parent, tag)
        element.text = None if text is None else str(text)
        return element

    root = ElementTree.Element("kml", xmlns=KML)
    document = child(root, "Document")
    child(document, "name", local("Survey of a river network"))
    for row, line in _waterways(found):
        mark = child(document, "Placemark")
        child(mark, "name", row["name"])
        about = local(
            "{power:,.0f} kW under {head:.0f} m", power=row["power_kw"], head=row["head_m"]
        )
        child(mark, "description", about)
        style = child(child(mark, "Style"), "LineStyle")
        child(style, "color", "ff0000ff")
        child(style, "width", 4)
        data = child(mark, "ExtendedData")
        for name, value in row.items():
            child(ElementTree.SubElement(data, "Data", name=name), "value", value)
        geometry = child(mark, "LineString")
        child(geometry, "tessellate", 1)
        child(geometry, "coordinates", " ".join(f"{lon},{lat}" for lon, lat in line))
    return ElementTree.tostring(root, "utf-8", xml_declaration=True)
