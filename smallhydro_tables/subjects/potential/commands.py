"""The subject's commands."""

from typing import Any

import click

import smallhydro_tables as sht
from smallhydro_tables.core.commands import command, required
from smallhydro_tables.core.printing import show_rows


@command("potential")
@required("potential", "flow_start_m3s", "flow_end_m3s", "drop_m", "length_km", multiple=True)
def potential(style: str, **options: Any) -> None:
    """Gross potential of a reach. Repeat all four options for a chain of reaches."""
    if len({len(values) for values in options.values()}) > 1:
        raise click.UsageError("Give each of the four options once for every reach.")
    reaches = [dict(zip(options, row, strict=True)) for row in zip(*options.values(), strict=True)]
    results = {str(index): sht.river_potential(**reach) for index, reach in enumerate(reaches, 1)}
    if len(reaches) > 1:
        results["total"] = sht.river_potential(**options, total=True)
    rows = [[name, *vars(result).values()] for name, result in results.items()]
    show_rows(["reach", *vars(results["1"])], rows, style)
