"""Compiled functions. Python calls a `kernel`, and only compiled code calls a `subroutine`. The
*leaf* form of each allocates nothing, so it is spared the counting of references, which is slow both
to compile and to run.

Left to itself, Numba wraps, optimises and assembles each callee, once for every constant that it is
passed, and then does it again inside each caller. Here a callee is only translated. The kernel that
it is linked into is optimised and assembled once, as a whole.
"""

import gc
from collections.abc import Callable
from functools import cache, wraps
from typing import Any

import numba
from numba.core import compiler, entrypoints, types
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.types.misc import VarArg, unliteral
from numba.extending import lower_builtin, type_callable

from rarebit.kernels.cache import KernelCache, cache_folder
from rarebit.kernels.clock import watch_compiler

watch_compiler()
entrypoints.init_all()  # or the first call would, on the clock


class _KernelLibrary(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """Numba builds a pass manager for each function, even one that is only declared. The passes
        over the whole module do the same work."""
        module.data_layout = self._codegen._data_layout


class _CalleeLibrary(_KernelLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _InnerLibrary(_CalleeLibrary):
    """A hot loop runs a little faster if it is simplified before it is inlined."""

    _optimize_functions = JITCodeLibrary._optimize_functions


class _KernelCompiler(compiler.Compiler):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _KernelLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        # The compiler makes millions of objects, and collections among them free next to none.
        collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(function)
        finally:
            if collecting:
                gc.enable()


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use. Fast-math stays off, so results do not depend on the processor."""
    return _entry(function, allocates=True)


def leaf_kernel(function: Callable[..., Any]) -> Any:
    """It takes only numbers and arrays, calls no `subroutine`, and returns no array. Other threads
    run beside it."""
    return _entry(function, allocates=False)


def subroutine(function: Callable[..., Any]) -> Any:
    """It may allocate and return arrays. To call one from Python, make a `kernel` of it."""
    return _callee(function, allocates=True, inlined=False)


def leaf(function: Callable[..., Any]) -> Any:
    """It calls no `subroutine`, and returns no array."""
    return _callee(function, allocates=False, inlined=False)


def inner(function: Callable[..., Any]) -> Any:
    """A `leaf` for a hot loop, which is always inlined."""
    return _callee(function, allocates=False, inlined=True)


def _entry(function: Callable[..., Any], allocates: bool) -> Any:
    options = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": allocates}
    entry = numba.njit(pipeline_class=_KernelCompiler, nogil=not allocates, **options)(function)
    if folder := cache_folder(function.__module__.removeprefix("rarebit.").rpartition(".")[0]):
        entry._cache = KernelCache(function, folder)
    return entry


def _callee(function: Callable[..., Any], allocates: bool, inlined: bool) -> Any:
    @cache
    def translated(*kinds: Any) -> Any:
        flags = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.error_model, flags.nrt, flags.forceinline = "numpy", allocates, inlined
        typing, target = cpu_target.typing_context, cpu_target.target_context
        library = (_InnerLibrary if inlined else _CalleeLibrary)(
            target.codegen(), function.__qualname__
        )
        return compiler.compile_extra(typing, target, function, kinds, None, flags, {}, library)

    @wraps(function)
    def signature_for(*kinds: Any) -> Any:
        return translated(*map(unliteral, kinds)).signature

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        callee = translated(*signature.args)
        context.add_linking_libs([callee.library])
        return context.call_internal(builder, callee.fndesc, signature, arguments)

    type_callable(function)(lambda context: signature_for)
    lower_builtin(function, VarArg(types.Any))(call)
    return function
