"""How hot loops are compiled. A kernel is called from Python; a helper is called from kernels."""

import os
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numpy as np
from numba import config, njit
from numba.extending import register_jitable

from rules import circuit, gates

Function = TypeVar("Function", bound=Callable[..., Any])

# A 64-bit integer. Helpers are compiled once for each width of integer that they are given.
wide = cast(Callable[[Any], int], np.int64)

_TABLES = (gates.__name__, circuit.__name__)
_helper_modules: set[str] = set()


def kernel(function: Function) -> Function:
    """Compiled on first use and cached on disk. It releases the GIL."""
    if config.DISABLE_JIT:
        return function
    compiled = njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    try:
        compiled.enable_caching()
    except RuntimeError:
        # Neither the install nor the user's cache folder can be written.
        with suppress(OSError, RuntimeError, AttributeError):
            config.CACHE_DIR = _private_folder()
            compiled.enable_caching()
    # Numba's cache has no public hooks. Should these names change, it works as it comes.
    with suppress(AttributeError):
        _tune(compiled._cache, function.__module__)
    return cast(Function, compiled)


def _private_folder() -> str:
    """The cache holds code, so a folder that anyone else could have written is not used."""
    folder = os.path.join(tempfile.gettempdir(), f"rewrite-kernels-{os.getuid()}")
    os.makedirs(folder, 0o700, exist_ok=True)
    found = os.lstat(folder)
    if found.st_uid != os.getuid() or found.st_mode & 0o022 or os.path.islink(folder):
        raise PermissionError(folder)
    return folder


def _tune(cache: Any, module: str) -> None:
    # Numba looks only at the kernel's own file, but the code has other files' helpers and constants in it.
    files = (sys.modules[name].__file__ for name in sorted(_sources(module, set(_TABLES))))
    stamps = [os.stat(file).st_mtime for file in files if file]
    cache._cache_file._source_stamp = (cache._cache_file._source_stamp, stamps)
    # Before loading, Numba imports all that it would need to compile, SciPy included: most of a small job.
    load_alone, load_with_compiler = cache._load_overload, cache.load_overload

    def load(signature: object, context: object) -> object:
        try:
            from numba.core.runtime import rtsys

            rtsys.initialize(context)
            return load_alone(signature, context)
        except Exception:
            return load_with_compiler(signature, context)

    cache.load_overload = load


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
