"""What Python callers pass, brought to the types that the flags have."""

import os
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def with_plain_scalars(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """NumPy's scalars among the keywords become Python's, which the checks expect and a report can hold."""

    @wraps(function)
    def plain(*given: Any, **keywords: Any) -> Result:
        return function(*given, **{name: _plain(value) for name, value in keywords.items()})

    return plain


def _plain(value: Any) -> Any:
    return value.item() if type(value).__module__ == "numpy" and getattr(value, "ndim", 1) == 0 else value


def paths_among(*values: object) -> list[str]:
    """Those that may name a file."""
    return [os.fsdecode(value) for value in values if isinstance(value, str | os.PathLike)]
