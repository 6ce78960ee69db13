"""What all commands share: options, errors and exit status."""

import functools
import io
import math
import signal
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from smallhydro_tables.cli.output import FORMATS, already_noted, note
from smallhydro_tables.errors import SmallHydroError, SmallHydroWarning
from smallhydro_tables.version import __version__

CHECK_FAILED = 1
BAD_INPUT = 2
PATH = click.Path(path_type=Path)


class Number(click.ParamType):
    """A finite number, with a decimal point or a decimal comma."""

    name = "number"

    def convert(self, value: Any, param: Any, ctx: Any) -> float:
        try:
            number = float(str(value).replace(",", ".").replace("−", "-"))
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            self.fail(f"{value!r} is not a number. Write it like 0.42 or 0,42.", param, ctx)
        return number


def number(name: str, about: str, *, required: bool = False, multiple: bool = False) -> Any:
    return click.option(name, type=Number(), required=required, multiple=multiple, help=about)


def together(*options: Any) -> Callable[[Any], Any]:
    """Several options as one decorator."""
    return lambda function: functools.reduce(lambda made, add: add(made), options[::-1], function)


def protect(inputs: list[Path | None], output: Path | None) -> None:
    """Refuse to write a result over a file that it is made from."""
    for path in inputs:
        if path and output and path.exists() and output.exists() and path.samefile(output):
            raise click.UsageError(
                f"{output} is also an input. Choose another name for the output."
            )


def given(options: dict[str, Any]) -> dict[str, Any]:
    """The options that were typed. The rest keep the defaults of the Python function."""
    return {name: value for name, value in options.items() if value is not None}


def _select_release(context: click.Context, _: Any, folder: Path | None) -> None:
    if folder is not None:
        from smallhydro_tables.release.store import Store, using

        context.find_root().with_resource(using(Store(folder)))


release_option = click.option(
    "--release",
    type=PATH,
    expose_value=False,
    callback=_select_release,
    help="Answer from this release or bundle folder.",
)


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="smallhydro")
@release_option
def smallhydro() -> None:
    """Verified reference tables for small hydropower design.

    Numbers take a decimal point or comma. Exit status: 0 done, 1 a check failed, 2 bad input.
    """


def command(name: str, formats: tuple[str, ...] = FORMATS) -> Callable[[Callable[..., Any]], Any]:
    """Register a command, with `--release`, and `--format` passed as `style`."""

    def register(function: Callable[..., Any]) -> Any:
        made = release_option(smallhydro.command(name)(function))
        if not formats:
            return made
        choice = click.Choice(formats)
        return click.option("--format", "style", type=choice, default=formats[0])(made)

    return register


def main(arguments: list[str] | None = None) -> None:
    already_noted.clear()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Files and pipes get UTF-8. A console shows what it can.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    # Being terminated unwinds like Ctrl-C, so that half-written files are cleared away.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    with warnings.catch_warnings():
        warnings.simplefilter("always", SmallHydroWarning)
        warnings.showwarning = lambda message, *_, **__: note(f"Warning: {message}")
        try:
            smallhydro(arguments, prog_name="smallhydro")
        except SmallHydroError as error:
            note(f"Error: {error}")
            sys.exit(BAD_INPUT)
