"""One file for each part of a plant. They are found here, so nothing lists them."""

import importlib
import pkgutil

from smallhydro_tables.design.site.part import Part
from smallhydro_tables.subjects.costs.formulas import ITEM_NAMES, SURCHARGES

for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{_module.name}")

PARTS = sorted(Part.__subclasses__(), key=lambda part: part.order)
# The bill's items in order, with their names. Those of the workbook come first.
_names = ITEM_NAMES | {item: name for part in PARTS for item, name in part.items.items()}
ITEMS = dict(sorted(_names.items(), key=lambda item: item[0] in SURCHARGES))
