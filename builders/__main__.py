"""`python -m builders`"""

import subprocess
import sys
from pathlib import Path

import click

from builders import catalog, docs
from builders.release import VERSION, build_release
from smallhydro_tables.core.errors import SmallHydroError
from smallhydro_tables.core.release.store import Store


@click.command()
@click.option("-o", "--output", type=click.Path(path_type=Path), help="Build in another folder.")
@click.option("--pages-only", is_flag=True, help="Only write the generated pages again.")
def main(output: Path | None, pages_only: bool) -> None:
    """Rebuild the release in tables/ from catalog/, and the docs pages that describe it."""
    if pages_only:
        for name, text in docs.pages(Store(catalog.ROOT / "tables" / VERSION)).items():
            (catalog.ROOT / "docs" / name).write_text(text, encoding="utf-8", newline="\n")
        return
    folder = output or catalog.ROOT / "tables" / VERSION
    try:
        build_release(folder, progress=lambda step: click.echo(step, err=True))
    except SmallHydroError as error:
        raise click.ClickException(str(error)) from error
    if output is None:
        # Docstrings were filled from the release as it stood when this process began.
        subprocess.run([sys.executable, "-m", "builders", "--pages-only"], check=True)


if __name__ == "__main__":
    main()
