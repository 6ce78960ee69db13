"""The subject's commands."""

from typing import Any

import smallhydro_tables as sht
from smallhydro_tables.core.commands import command, given, optional, required
from smallhydro_tables.core.printing import note, show_record


@command("finance")
@required("finance", "capital_usd", "energy_mwh")
@optional("finance", "tariff_usd_per_kwh", "discount_percent", "years", "om_percent")
def finance(style: str, **options: Any) -> None:
    """NPV, IRR, levelised cost and payback."""
    show_record(vars(sht.finance(**given(options))), style)
    note("Before tax, loans and inflation.")
