"""`rewrite rules`."""

from typing import Annotated

from typer import Option

from rewrite import api


def rules(
    egglog: Annotated[bool, Option("--egglog", help="Print the book as an egglog program.")] = False,
    output: Annotated[str, Option("--output", "-o", metavar="FILE", help="Where the listing goes.")] = "-",
) -> None:
    """List the rule book, in the syntax of a file of rules.

    \b
    Example:
      rewrite rules --egglog -o book.egg
    """
    from rewrite.formats.text import write_files

    write_files({output: api.rules(egglog=egglog)})
