"""`python -m builders`"""

from pathlib import Path

import click

from builders import catalog, docs
from builders.release import VERSION, build_release
from smallhydro_tables.errors import SmallHydroError
from smallhydro_tables.release.store import Store


@click.command()
@click.option("-o", "--output", type=click.Path(path_type=Path), help="Build in another folder.")
def main(output: Path | None) -> None:
    """Rebuild the release in tables/ from catalog/, and the docs pages that describe it."""
    folder = output or catalog.ROOT / "tables" / VERSION
    try:
        build_release(folder, progress=lambda step: click.echo(step, err=True))
    except SmallHydroError as error:
        raise click.ClickException(str(error)) from error
    if output is None:
        for name, text in docs.pages(Store(folder)).items():
            (catalog.ROOT / "docs" / name).write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
