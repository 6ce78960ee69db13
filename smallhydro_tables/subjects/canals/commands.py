"""The subject's commands."""

from typing import Any

import smallhydro_tables as sht
from smallhydro_tables.core.commands import command, given, optional, required
from smallhydro_tables.core.printing import note, show_record


@command("canal")
@required("canals", "flow_m3s")
@optional("canals", "slope")
@optional("canals", "lining", kind=str, default="concrete")
def canal(style: str, **options: Any) -> None:
    """Section and velocity of a headrace canal."""
    from smallhydro_tables.subjects.canals.lookups import canal_cautions

    found = sht.canal(**given(options))
    show_record(vars(found), style)
    note(*(f"Warning: {each}" for each in canal_cautions(found, options["lining"])))
