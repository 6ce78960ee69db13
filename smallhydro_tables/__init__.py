"""Verified reference tables for small hydropower design.

The public names are listed in `__init__.pyi` and imported on first use, so a look-up does not
pay for Polars, SciPy or Pandera.
"""

import lazy_loader

from smallhydro_tables import moved

moved.install()
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
