"""The command that opens the local page."""

import threading
import webbrowser
from contextlib import suppress

import click

from smallhydro_tables.core.commands import command


@command("app", formats=())
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="By default, any free one.")
@click.option("--no-browser", is_flag=True, help="Only print the page's address.")
def app(port: int, no_browser: bool) -> None:
    """Open the look-ups, the tables and a site form in the browser."""
    from smallhydro_tables.outputs.app.server import server

    with server(port) as listening, suppress(KeyboardInterrupt):
        address = f"http://{listening.host}:{listening.port}/"
        click.echo(f"The page is at {address}\nKeep this window open. Ctrl+C stops the page.")
        if not no_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        listening.serve_forever()
