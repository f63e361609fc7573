"""The kinds of compiled function. Each is compiled for the types that it is first given."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from types import FunctionType
from typing import Any, TypeVar, cast
from zlib import crc32

from numba import types
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.imputils import lower_builtin
from numba.core.registry import CPUDispatcher, cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global

from qapnet.solver.jit.cache import KernelCache
from qapnet.solver.jit.stopwatch import off_the_clock

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels never allocate, so they can do without numba's reference counts, which are atomic.
OPTIONS = {
    "nopython": True,
    "nogil": True,
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}
IDLE_PASSES = {"ir_processing", "inline_closure_likes", "inline_overloads", "nopython_rewrites"}


class KernelLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Optimised once. numba does it twice, the first time to prune reference counts."""

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class PlainCompiler(compiler.CompilerBase):  # type: ignore[misc]
    """Without numba's passes for closures, array expressions and other things that kernels lack."""

    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [each for each in pipeline.passes if each[0].name() not in IDLE_PASSES]
        pipeline.finalize()
        return [pipeline]


class KernelCompiler(PlainCompiler):
    def __init__(self, typing: Any, target: Any, _: None, *others: Any) -> None:
        library = KernelLibrary(target.codegen(), "kernel")
        library.enable_object_caching()
        super().__init__(typing, target, library, *others)


class Kernel(CPUDispatcher):  # type: ignore[misc]
    def __init__(self, function: Any) -> None:
        super().__init__(function, targetoptions=dict(OPTIONS), pipeline_class=KernelCompiler)
        self._cache = KernelCache(f"{function.__module__}.{function.__name__}".partition(".")[2])
        self._compiler._get_implementation = self._named_for

    def _named_for(self, arguments: Any, _: Any) -> Any:
        """numba tells forms apart by counters, which repeat in each process that fills a cache."""
        twin = FunctionType(self.py_func.__code__, self.py_func.__globals__)
        twin.__qualname__ = f"{twin.__name__}_{crc32(str(arguments).encode())}"
        return twin

    def _compile_for_args(self, *arguments: Any) -> Any:
        with off_the_clock(), collector_paused():
            return super()._compile_for_args(*arguments)


@contextmanager
def collector_paused() -> Iterator[None]:
    """The compiler makes millions of objects, which each collection would look through again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It runs without the GIL."""
    return cast(Function, Kernel(function))


class Fragment(JITCodeLibrary):  # type: ignore[misc]
    """Code that is optimised, and turned into machine code, only as part of a kernel.

    numba would do both for each helper on its own as well, which nearly doubles a first start.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def inlined(function: Function) -> Function:
    """Compile a function that only kernels call, into its callers."""
    return helper(function, is_inlined=True)


def outlined(function: Function) -> Function:
    """The same, but it stays a call. Copies of a long helper would slow a first start."""
    return helper(function, is_inlined=False)


def helper(function: Function, *, is_inlined: bool) -> Function:
    @cache
    def compiled(arguments: tuple[Any, ...]) -> Any:
        flags, target = compiler.Flags(), cpu_target.target_context
        cpu_target.options.parse_as_flags(flags, OPTIONS)
        flags.no_cpython_wrapper = flags.no_compile = True
        flags.forceinline = is_inlined
        library = Fragment(target.codegen(), function.__name__)
        plain = PlainCompiler(
            cpu_target.typing_context, target, library, arguments, None, flags, {}
        )
        result = plain.compile_extra(function)
        if not is_inlined:
            library.get_function(result.fndesc.llvm_func_name).add_function_attribute("noinline")
        return result

    class Typing(AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, arguments: Any, _: Any) -> Any:
            return compiled(tuple(map(types.unliteral, arguments))).signature

    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        callee = compiled(signature.args)
        context.add_linking_libs([callee.library])
        return context.call_internal(builder, callee.fndesc, signature, values)

    infer_global(function, types.Function(Typing))
    lower_builtin(function, types.VarArg(types.Any))(call)
    return function
