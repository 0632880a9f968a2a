"""Compilation with Numba, and its cache.

Numba's cache notices a change only in a function's own file, and these functions call across
files. So the cache lives in a folder named after the contents of all the files that use it.
"""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.core.types.misc import unliteral
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

_SOURCES = sorted((Path(__file__).parent / "kernel").glob("*.py"))
_KEY = hashlib.sha256(b"".join(path.read_bytes() for path in [Path(__file__), *_SOURCES]))
CACHE = Path(numba.config.CACHE_DIR or user_cache_path("serovax")) / _KEY.hexdigest()[:16]
# Reordered sums let loops vectorise. No function here allocates, so none counts references.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}
_OPTIONS |= {"_nrt": False, "no_cfunc_wrapper": True}


class _Cache(FunctionCache):  # type: ignore[misc]
    def load_overload(self, signature: object, context: object) -> object:
        """Numba would first import all that its compiler needs, which loading does not use."""
        rtsys.initialize(context)
        try:
            with self._guard_against_spurious_io_errors():
                return self._load_overload(signature, context)
        except AttributeError:  # a release of Numba with other names
            return super().load_overload(signature, context)


def compiled(function: Function) -> Function:
    """Compile and cache a function that Python calls."""
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(CACHE)
    try:
        found = numba.njit(cache=True, **_OPTIONS)(function)
        found._cache = _Cache(function)
        return cast(Function, found)
    except RuntimeError:  # nowhere to write a cache
        return cast(Function, numba.njit(**_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = theirs


def routine(function: Function, inline: bool = False) -> Function:
    """Compile a function that only compiled code calls."""
    found = numba.njit(no_cpython_wrapper=True, forceinline=inline, **_OPTIONS)(function)
    # Numba would compile it again for each constant that it is called with, such as a first 0.
    template = found.get_call_template
    found.get_call_template = lambda given, named: template(tuple(map(unliteral, given)), named)
    return cast(Function, found)


def inner(function: Function) -> Function:
    """The same, for one that is to be copied into each caller."""
    return routine(function, inline=True)


@contextmanager
def when_compiling(tell: Callable[[], None]) -> Iterator[None]:
    """Call `tell` once, if anything inside has to be compiled."""

    class Listener(event.Listener):  # type: ignore[misc]
        told = False

        def on_start(self, _: object) -> None:
            if not self.told:
                self.told = True
                tell()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
