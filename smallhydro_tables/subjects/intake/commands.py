"""The subject's commands."""

from collections.abc import Callable
from typing import Any

import click

import smallhydro_tables as sht
from smallhydro_tables.core.commands import command, given, optional, required
from smallhydro_tables.core.printing import note, show_record


@command("winter-intake")
@required("intake", "h_rel")
@optional("intake", "a_rel", "flow_m3s", "frazil_percent", "depth_m")
def winter_intake(style: str, **options: Any) -> None:
    """Winter flow over an intake's crest and under its gate."""
    from smallhydro_tables.subjects.intake.lookups import CAVEAT

    options = given(options)
    if ("a_rel" in options) == ("flow_m3s" in options):
        raise click.UsageError("Give one of --a-rel and --flow-m3s.")
    solve: Callable[..., Any] = sht.winter_intake if "a_rel" in options else sht.winter_gate_opening
    show_record(vars(solve(**options)), style)
    note(CAVEAT)
