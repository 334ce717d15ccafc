import os

import click

from pipesizer.cli.installation import open_installation


@click.command("serve")
@click.option("--demo", is_flag=True, help="Add a demo project and print its sign-in details.")
@click.option("--port", type=click.IntRange(1, 65535), default=8000, show_default=True)
def command(demo: bool, port: int) -> None:
    """Run the portal, the API and a worker."""
    from waitress import create_server

    os.environ.setdefault("PIPESIZER_URL", f"http://127.0.0.1:{port}")
    open_installation(migrate=True)
    from pipesizer.wsgi import application

    server = create_server(application, host="127.0.0.1", port=port, threads=8)
    click.echo(f"Pipesizer is at {os.environ['PIPESIZER_URL']}")
    server.run()
