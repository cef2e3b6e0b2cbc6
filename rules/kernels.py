"""How hot loops are compiled. A kernel is called from Python; a helper is called from kernels."""

import os
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit
from numba.extending import register_jitable

from rules import circuit, gates

Function = TypeVar("Function", bound=Callable[..., Any])

_TABLES = (gates.__name__, circuit.__name__)
_helper_modules: set[str] = set()


def kernel(function: Function) -> Function:
    """Compiled on first use and cached on disk. It releases the GIL."""
    compiled = njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    # Numba looks only at the kernel's own file, but the code has other files' helpers and constants in it.
    index = getattr(getattr(compiled, "_cache", None), "_cache_file", None)
    if index is not None and hasattr(index, "_source_stamp"):
        files = (sys.modules[name].__file__ for name in sorted(_sources(function.__module__, set(_TABLES))))
        index._source_stamp = (index._source_stamp, [os.stat(file).st_mtime for file in files if file])
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Compiled into the kernels that call it, and still plain Python elsewhere. It cannot allocate."""
    _helper_modules.add(function.__module__)
    # Without the runtime, passing an array costs no reference counting.
    return cast(Function, register_jitable(_nrt=False, forceinline=True, error_model="numpy")(function))


def _sources(module: str, found: set[str]) -> set[str]:
    """The modules whose helpers `module` can reach."""
    for value in list(vars(sys.modules[module]).values()):
        home = getattr(value, "__module__", None)
        if isinstance(home, str) and home in _helper_modules and home not in found and home != module:
            found.add(home)
            _sources(home, found)
    return found
