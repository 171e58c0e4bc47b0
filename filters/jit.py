"""Compiles kernels with Numba, and caches them in the user's cache folder."""

import hashlib
import os
import pickle
import re
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import caching, serialize, sigutils

Function = TypeVar("Function", bound=Callable[..., Any])

_INLINED = {
    "forceinline": True,
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}
_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile on first use: serial, cached, and with the GIL released.

    Kernels are never `parallel=True`: two threads inside such code abort the process under the
    threading layer that macOS gets. `threads` spreads them over the cores instead.
    """
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    users_choice = numba.config.CACHE_DIR
    folder = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("desalt", False)
    numba.config.CACHE_DIR = str(Path(folder, _fingerprint(Path(function.__code__.co_filename))))
    try:
        compiled._cache = _Cache(function)  # what `enable_caching` does, with our own class
    except (RuntimeError, OSError):
        pass  # no folder is writable, so this kernel compiles in every process
    finally:
        numba.config.CACHE_DIR = users_choice
    return cast(Function, compiled)


def inline(function: Function) -> Function:
    """Compile a small helper into the kernels that call it, so that their loops vectorise."""
    return cast(Function, numba.njit(**_INLINED)(function))


def lean(function: Function) -> Function:
    """`inline`, for a helper that neither makes nor returns an array.

    It counts no references. Numba cannot always prune that from a helper with a branch, and each
    count is an atomic operation that costs as much as the arithmetic of a whole loop.
    """
    return cast(Function, numba.njit(**_INLINED, _nrt=False)(function))


class _Checksummed(caching.CompileResultCacheImpl):  # type: ignore[misc]
    """A cache entry with a checksum: damaged machine code would load, and then crash."""

    def reduce(self, compiled: Any) -> tuple[int, bytes]:
        data = serialize.dumps(super().reduce(compiled))
        return zlib.crc32(data), data

    def rebuild(self, context: Any, entry: tuple[int, bytes]) -> Any:
        checksum, data = entry
        return (
            super().rebuild(context, pickle.loads(data)) if zlib.crc32(data) == checksum else None
        )


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """Numba's cache, in which a damaged file or a full disk only costs a compilation."""

    _impl_class = _Checksummed

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):  # unpickling damaged bytes can raise anything
            compiled = super().load_overload(signature, context)
            # An index that was saved without its entry can point at another signature's code.
            if compiled.signature.args == tuple(sigutils.normalize_signature(signature)[0]):
                return compiled
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError:
            pass
        except Exception:  # the index is damaged
            with suppress(OSError):
                self.flush()
                super().save_overload(signature, compiled)


@cache
def _fingerprint(module: Path) -> str:
    """Hash a module with all that it imports: Numba itself misses edits to other files."""
    reached, waiting = set(), [module]
    while waiting:
        path = waiting.pop()
        if path not in reached and path.is_file():
            reached.add(path)
            waiting += _imports(path)
    sources = b"".join(path.read_bytes() for path in sorted(reached))
    return hashlib.sha256(sources).hexdigest()[:16]


@cache
def _imports(module: Path) -> list[Path]:
    """The files that a module's relative imports could name."""
    paths = []
    for dots, name, members in _RELATIVE_IMPORT.findall(module.read_text("utf-8")):
        target = module.parents[len(dots) - 1].joinpath(*name.split("."))
        paths += [target.with_suffix(".py"), target / "__init__.py"] if name else []
        paths += [target / f"{member}.py" for member in re.findall(r"\w+", members)]
    return paths
