"""`rewrite rules`."""

from itertools import groupby
from typing import Annotated

from typer import Option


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
    from rules.book import load_book

    if egglog:
        from rules.egglog import egglog_program

        text = egglog_program(load_book())
    else:
        families = groupby(load_book(), lambda rule: rule.family)
        text = "\n".join(
            f"# {name}\n" + "".join(f"{rule}\n" for rule in members) for name, members in families
        )
    write_files({output: text})
