"""Numba's disk cache, read without getting ready to compile.

Before it reads a kernel, Numba imports all that it could compile with, and then parses the kernel's
intermediate code in case another is to be linked to it. That is most of a small command's time.
This puts both off until something is compiled. It relies on Numba's insides, so any version but the
one that it is tested with gets the usual cache.
"""

from functools import cache, partial
from typing import Any

import numba
from llvmlite.binding import parse_assembly, parse_bitcode
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.runtime import rtsys

_TESTED = "0.68."


def cache_on_disk(dispatcher: Any) -> None:
    if not numba.__version__.startswith(_TESTED):
        dispatcher.enable_caching()
        return
    dispatcher._cache = _Cache(dispatcher.py_func)
    # This searches every installed package for extensions of Numba, of which kernels use none.
    dispatcher._compilation_chain_init_hook = lambda: None


class _Contents(CompileResultCacheImpl):  # type: ignore[misc]
    def get_filename_base(self, *name: str) -> str:
        return f"quick.{super().get_filename_base(*name)}"

    def reduce(self, compiled: Any) -> tuple[Any, ...]:
        (name, kind, (machine_code, intermediate)), *rest, environments = super().reduce(compiled)
        # From this much, Numba learns which names the machine code defines.
        entries = compiled.fndesc.llvm_cpython_wrapper_name, compiled.fndesc.llvm_func_name
        names = parse_assembly("".join(f'define void @"{e}"() {{ ret void }}\n' for e in entries))
        # The globals of Numba's own functions serve only code that works on Python objects.
        ours = [each for each in environments if not each.globals["__name__"].startswith("numba.")]
        return intermediate, ((name, kind, (machine_code, names.as_bitcode())), *rest, ours)

    def rebuild(self, context: Any, contents: tuple[Any, ...]) -> Any:
        compiled = super().rebuild(context, contents[1])
        compiled.library._get_module_for_linking = cache(partial(parse_bitcode, contents[0]))
        return compiled


class _Cache(FunctionCache):  # type: ignore[misc]
    _impl_class = _Contents

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)
