"""Compiles kernels with numba, keeping the machine code between runs."""

import hashlib
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, TypeVar

import numba
from filelock import FileLock

Function = TypeVar("Function", bound=Callable[..., Any])
# Sums may be reordered, which lets loops use vector instructions. NaN and infinity still work.
_OPTIONS = {
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},
    "error_model": "numpy",
    "nogil": True,
}


def compiled(function: Function) -> Function:
    """Compile a function with numba, and cache the machine code on disk where possible.

    Numba caches in NUMBA_CACHE_DIR, else beside the source, else in the user's cache folder.

    It notices a change to a kernel's own file only, so kernels that call each other share a file.
    """
    # Numba names its cache files after the function, and unpickles them before it checks their age.
    # One from another version of the source could then fail on a class that has been renamed.
    source = Path(function.__code__.co_filename).read_bytes()
    function.__qualname__ += f"_{hashlib.sha256(source).hexdigest()[:8]}"
    try:
        return _compile_in_turn(numba.njit(function, cache=True, **_OPTIONS))
    except RuntimeError:  # None of the three folders can be written to.
        return numba.njit(function, **_OPTIONS)


def _compile_in_turn(kernel: Any) -> Any:
    """Let one process at a time compile the kernel, so that the others wait and read its cached code."""
    compile_now, folder = kernel.compile, Path(kernel.stats.cache_path)

    def compile_or_read(signature: Any) -> Any:
        with ExitStack() as stack:
            # Without the lock, the work is merely done twice.
            with suppress(OSError, NotImplementedError):
                stack.enter_context(FileLock(folder / "compiling.lock", is_singleton=True))
            return compile_now(signature)

    kernel.compile = compile_or_read
    return kernel


def inlined(function: Function) -> Function:
    """Compile a small formula so that it is inlined into the kernels that call it.

    A real call inside a kernel's loop would keep that loop from being vectorised.
    """
    return numba.njit(function, inline="always", **_OPTIONS)
