"""The `rewrite` command: its subcommands, and the exit status of whatever they raise."""

import os
import sys
from typing import Annotated

import typer

from rewrite.commands.console import complain
from rewrite.commands.optimize import optimize
from rewrite.commands.prove import prove
from rewrite.commands.rules import rules
from rewrite.commands.verify import verify

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)
for command in (optimize, verify, prove, rules):
    app.command()(command)


def _show_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        print(f"rewrite {version('rewrite-quantum')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Optimize quantum circuits, with every result proved equal to its input.

    Exit status: 0 done or proved, 1 refuted, 2 bad input or usage, 3 unknown, 4 a fault of ours.
    """


def main(arguments: list[str] | None = None) -> None:
    # The matrices are tiny, and starting BLAS threads takes longer than a small job does.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        app(arguments, prog_name="rewrite")
    except Exception as error:
        sys.exit(complain(error))
