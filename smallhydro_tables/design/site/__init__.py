"""A whole site, with one design flow and one head running through every part."""

from smallhydro_tables.design.site.file import KEYS
from smallhydro_tables.design.site.result import SiteDesign, design_site

__all__ = ["KEYS", "SiteDesign", "design_site"]
