"""The `serovax` command."""

import atexit
import gc
import sys
from importlib import import_module
from typing import Annotated

import typer

from serovax.cli.common import say
from serovax.errors import InputError

COMMANDS = (
    *("run", "optimise", "threshold", "sweep", "report", "new", "examples", "schema", "validate"),
    *("fit", "cases", "attack", "mixture", "contacts", "outbreak", "titres"),
)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
)
for name in COMMANDS:
    command = import_module(f"serovax.cli.commands.{name}").command
    if isinstance(command, typer.Typer):
        app.add_typer(command, name=name)
    else:
        app.command(name)(command)


def _print_version(asked: bool) -> None:
    if asked:
        print("serovax", import_module("serovax").__version__)
        raise typer.Exit


Version = Annotated[
    bool,
    typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version."),
]


@app.callback()
def serovax(version: Version = False) -> None:
    """From a serosurvey to compared vaccination programmes. Start with `serovax run measles`."""


def main() -> None:
    """Run a command. Bad input gives a message and exit status 2."""
    # Loading the numerical libraries makes many objects that last; collecting them is wasted time.
    gc.set_threshold(2_000_000)
    atexit.register(gc.freeze)
    try:
        app()
    except InputError as error:
        say(f"Error: {error}", sys.stderr)
        sys.exit(2)
