"""The subject's commands."""

from typing import Any

import smallhydro_tables as sht
from smallhydro_tables.core.commands import command, given, optional, required
from smallhydro_tables.core.names import standard_name
from smallhydro_tables.core.printing import note, show_record


@command("canal")
@required("canals", "flow_m3s")
@optional("canals", "slope")
@optional("canals", "lining", kind=str, default="concrete")
def canal(style: str, **options: Any) -> None:
    """Section and velocity of a headrace canal."""
    from smallhydro_tables.subjects.canals.lookups import velocity_cautions, velocity_fault

    found = sht.canal(**given(options))
    show_record(vars(found), style)
    faults = [] if found.ok else [velocity_fault(found, standard_name("lining", options["lining"]))]
    note(*(f"Warning: {each}" for each in faults + velocity_cautions(found)))
