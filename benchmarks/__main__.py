"""`python -m benchmarks [GROUP]...` prints a Markdown table."""

import click

from benchmarks import design, lookups, reading
from benchmarks.timing import HEADER

GROUPS = {
    group.__name__: group
    for group in (
        lookups.arrays,
        lookups.scalars,
        lookups.sql,
        lookups.start_up,
        lookups.scale,
        reading.reading,
        design.energy,
        design.screen,
        design.basin,
        lookups.large_sql,
    )
}


@click.command()
@click.argument("groups", nargs=-1, type=click.Choice(list(GROUPS)))
def main(groups: tuple[str, ...]) -> None:
    """Run the named groups of benchmarks, or all of them."""
    click.echo(HEADER)
    for name in groups or GROUPS:
        for row in GROUPS[name]():
            click.echo(row)


if __name__ == "__main__":
    main()
