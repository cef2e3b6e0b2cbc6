"""The `rewrite` command: its subcommands, and the exit status of whatever they raise."""

import os
import sys
from typing import Annotated

import typer

from rewrite.commands.console import Status, say
from rewrite.commands.optimize import optimize
from rewrite.commands.prove import prove
from rewrite.commands.rules import rules
from rewrite.commands.verify import verify
from rules.errors import InputError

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
    except InputError as error:
        say(f"error: {error}")
        sys.exit(Status.BAD_INPUT)
    except MemoryError:
        say("error: this machine has too little memory for the job")
        sys.exit(Status.FAULT)
    except Exception as error:
        if os.environ.get("REWRITE_TRACEBACK"):
            raise
        say(f"error: a fault in rewrite: {type(error).__name__}: {error}")
        say("Set REWRITE_TRACEBACK=1 to see where, and please report it.")
        sys.exit(Status.FAULT)
