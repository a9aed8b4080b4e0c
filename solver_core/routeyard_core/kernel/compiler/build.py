"""Compiles the whole kernel to one object file.

Left to itself, Numba optimises a function again inside each of its callers, and once more for each
mix of argument types. Here it translates each function once, with the annotated types, and LLVM
optimises the linked whole once.
"""

import gc
import multiprocessing
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir
from numba.core import cgutils, compiler, types
from numba.core.errors import NumbaError
from numba.core.registry import cpu_target
from numba.core.types.functions import Function as FunctionType
from numba.core.types.misc import VarArg
from numba.core.typing.templates import ConcreteTemplate, infer_global, signature
from numba.extending import lower_builtin, type_callable

from routeyard_core.kernel.compiler.language import (
    ACCESSORS,
    ENTRIES,
    INLINED,
    RARE,
    Function,
    Variant,
    fields_of,
    qualified_name,
)
from routeyard_core.kernel.compiler.layout import Layout
from routeyard_core.kernel.compiler.lowering import (
    FAULT_FLAG,
    mask_symbol,
    numba_type,
    use_layout,
    use_masks,
)
from routeyard_core.kernel.compiler.machine import symbol_of, target_machine
from routeyard_core.kernel.compiler.subset import error_in, require_compilable

_MOST_PROCESSES = 4
_FUNCTIONS_PER_BATCH = 16
_OBJECTS_PER_COLLECTION = 300_000
_queue: list[Function] = []


def build(
    functions: Sequence[Function], layout: Layout, checked: bool, variants: Sequence[Variant] = ()
) -> list[bytes]:
    """The object code of the whole, then of as many variants as other cores can build meanwhile.

    With `checked`, every index is tested against its table's length.
    """
    processes = _processes() if len(functions) > _FUNCTIONS_PER_BATCH else 1
    variants = variants[: processes - 1]
    whole = {field: -1 for variant in variants for field in variant}
    use_layout(layout)
    use_masks(whole)
    for accessor, section in ACCESSORS.items():
        _declare_accessor(accessor, section)
    for function in functions:
        require_compilable(function)
        _declare(function)
    _queue[:] = functions
    translate = partial(_translate_batch, checked)
    starts = range(1, len(functions), _FUNCTIONS_PER_BATCH)
    with _seldom_collecting():
        first = translate(slice(1))  # It loads most of Numba, which each process would do again.
        with _mapping(processes) as spread:
            batches = [first, *spread(translate, [slice(n, n + starts.step) for n in starts])]
            masks = [whole, *({**whole, **variant} for variant in variants)]
            return list(spread(partial(_object_code, batches), masks))


def _processes() -> int:
    """Several only where they can be forked, and so inherit what has been declared."""
    return min(_MOST_PROCESSES, len(os.sched_getaffinity(0))) if sys.platform == "linux" else 1


@contextmanager
def _mapping(processes: int) -> Iterator[Callable[..., Iterable[bytes]]]:
    if processes == 1:
        yield map
        return
    with ProcessPoolExecutor(processes, multiprocessing.get_context("fork")) as pool:
        yield pool.map


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """Numba makes millions of small objects, and Python would search them for cycles in vain."""
    thresholds = gc.get_threshold()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def _object_code(batches: Sequence[bytes], masks: Variant) -> bytes:
    constants = [f'@"{mask_symbol(*field)}" = constant i64 {bits}' for field, bits in masks.items()]
    program = llvm.parse_assembly("\n".join([f"@{FAULT_FLAG} = global i8 0", *constants]))
    for bitcode in batches:
        program.link_in(llvm.parse_bitcode(bitcode))
    exported = set(map(symbol_of, ENTRIES))
    for compiled in program.functions:
        if not compiled.is_declaration and compiled.name not in exported:
            compiled.linkage = "internal"
    machine = target_machine()
    program.triple, program.data_layout = machine.triple, str(machine.target_data)
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_unrolling = False  # The loops are short, so unrolling only adds code.
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(program, passes)
    return bytes(machine.emit_object(program))


def _translate_batch(checked: bool, batch: slice) -> bytes:
    """Linked here, since each link into the whole program takes longer as that grows."""
    linked = llvm.parse_assembly("")
    for function in _queue[batch]:
        module = _translate(function, checked)
        for compiled in module.functions:  # Numba's own names are unique only within one process.
            if not compiled.is_declaration and compiled.name != _symbol(function):
                compiled.linkage = "internal"
        _simplify(module)
        linked.link_in(llvm.parse_bitcode(module.as_bitcode()))
    return bytes(linked.as_bitcode())


def _simplify(module: Any) -> None:
    """Most of Numba's output is stores and loads of locals. Here, dropping them uses every core."""
    passes = llvm.create_new_module_pass_manager()
    passes.add_always_inliner_pass()
    passes.add_sroa_pass()
    passes.add_simplify_cfg_pass()
    passes.add_global_dead_code_eliminate_pass()
    passes.run(module, _pass_builder())


@cache
def _pass_builder() -> Any:
    return llvm.create_pass_builder(target_machine(), llvm.create_pipeline_tuning_options())


def _symbol(function: Function) -> str:
    is_entry = ENTRIES.get(function.__name__) is function
    return symbol_of(function.__name__) if is_entry else qualified_name(function)


def _signature(function: Function) -> Any:
    try:
        *arguments, result = (numba_type(kind) for kind in fields_of(function).values())
    except TypeError as error:
        raise error_in(function, function.__code__.co_firstlineno, str(error)) from None
    return signature(result, *arguments)


def _plain_function(context: Any, module: Any, function: Function) -> Any:
    """The function under its own name, with C's calling convention."""
    declared = _signature(function)
    result, *arguments = map(context.get_value_type, (declared.return_type, *declared.args))
    kind = ir.FunctionType(result, arguments)
    return cgutils.get_or_insert_function(module, kind, _symbol(function))


def _declare_accessor(accessor: Function, section: type) -> None:
    type_callable(accessor)(lambda _: lambda workspace: numba_type(section))
    lower_builtin(accessor, types.Any)(lambda _, __, ___, args: args[0])


def _declare(function: Function) -> None:
    """Lets other kernel functions call this one, before it is compiled."""
    declared = _signature(function)
    members = {"key": staticmethod(function), "cases": [declared], "unsafe_casting": False}
    infer_global(function, FunctionType(type(function.__name__, (ConcreteTemplate,), members)))
    lower_builtin(function, VarArg(types.Any))(
        lambda context, builder, _, args: builder.call(
            _plain_function(context, builder.module, function), args
        )
    )


def _translate(function: Function, checked: bool) -> Any:
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.no_rewrites = flags.forceinline = True
    flags.nrt = False
    flags.error_model = "numpy"
    flags.boundscheck = checked
    context, declared = cpu_target.target_context, _signature(function)
    library = context.codegen().create_library(function.__name__)
    library._optimize_functions = lambda _: None
    try:
        result = compiler.compile_extra(
            cpu_target.typing_context,
            context,
            function,
            declared.args,
            declared.return_type,
            flags,
            locals={},
            library=library,
        )
    except NumbaError as error:
        line = getattr(getattr(error, "loc", None), "line", 0) or function.__code__.co_firstlineno
        raise error_in(function, line, _cause(error)) from None
    library.add_ir_module(_adapter(context, function, result.fndesc))
    module = library._final_module
    for used in dict.fromkeys(library._linking_libraries):
        module.link_in(used._get_module_for_linking(), preserve=True)
    return module


def _cause(error: Exception) -> str:
    """Numba's finding, without its colours and the account of its own passes."""
    text = re.sub(r"\x1b\[\d+m|Failed in nopython mode pipeline.*\n", "", str(error))
    return " ".join(re.split(r"\n\s*(?:File \"|During:|There are \d+ candidate)", text)[0].split())


def _adapter(context: Any, function: Function, description: Any) -> Any:
    """Drops the status that Numba's calling convention returns: kernel code never raises."""
    module = context.create_module(function.__name__)
    adapter = _plain_function(context, module, function)
    if function in INLINED:
        adapter.attributes.add("alwaysinline")
    elif function in RARE:
        adapter.attributes.add("noinline")
    builder = ir.IRBuilder(adapter.append_basic_block())
    inner = context.declare_function(module, description)
    _, value = context.call_conv.call_function(
        builder, inner, description.restype, description.argtypes, adapter.args
    )
    builder.ret(value)
    return module
