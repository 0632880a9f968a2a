"""`serovax new`."""

import json
import shlex
import sys
from typing import Annotated

import typer

import serovax
from serovax.cli.common import Json
from serovax.results import FORMAT


def command(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The study is written to NAME.toml.")],
    example: Annotated[
        str | None, typer.Option(metavar="EXAMPLE", help="Copy this bundled example.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Write a commented study to edit.

    If NAME is a bundled example, it is a copy of that.
    """
    path = serovax.new(name, example=example)
    message = f"Wrote {path}. Edit it, then run: serovax run {shlex.quote(str(path))}"
    print(message, file=sys.stderr if as_json else sys.stdout)
    if as_json:
        print(json.dumps({"format": FORMAT, "file": str(path), "warnings": []}, indent=1))
