"""Compiles the whole kernel to one object file: `python -m ...build TARGET [checked]`.

Left to itself, Numba optimises a function again inside each of its callers, and once more for each
mix of argument types. Here it translates each function once, with the annotated types, and LLVM
optimises the linked whole once.
"""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir
from numba.core import cgutils, compiler, types
from numba.core.registry import cpu_target
from numba.core.types.misc import VarArg
from numba.core.typing.templates import ConcreteTemplate, infer_global, signature
from numba.extending import lower_builtin

import routeyard_core.kernel.entries  # noqa: F401  (importing it registers every function)
from routeyard_core.kernel.compiler.lowering import FAULT_FLAG, numba_type
from routeyard_core.kernel.compiler.machine import symbol_of, target_machine
from routeyard_core.kernel.language import ENTRIES, FUNCTIONS, INLINED, fields_of

_Function = Callable[..., Any]


def build(checked: bool) -> bytes:
    """The object code. With `checked`, every index is tested against its table's length."""
    for function in FUNCTIONS:
        _declare(function)
    program = llvm.parse_assembly(f"@{FAULT_FLAG} = global i8 0")
    for function in FUNCTIONS:
        program.link_in(_translate(function, checked))
    exported = {symbol_of(function.__name__) for function in ENTRIES}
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


def _signature(function: _Function) -> Any:
    *arguments, result = (numba_type(kind) for kind in fields_of(function).values())
    return signature(result, *arguments)


def _plain_function(context: Any, module: Any, function: _Function) -> Any:
    """The function under its own name, with C's calling convention."""
    declared = _signature(function)
    result, *arguments = map(context.get_value_type, (declared.return_type, *declared.args))
    kind = ir.FunctionType(result, arguments)
    return cgutils.get_or_insert_function(module, kind, symbol_of(function.__name__))


def _declare(function: _Function) -> None:
    """Lets other kernel functions call this one, before it is compiled."""
    declared = _signature(function)
    template = type(function.__name__, (ConcreteTemplate,), {"cases": [declared]})
    template.unsafe_casting = False  # type: ignore[attr-defined]
    infer_global(function)(template)
    lower_builtin(function, VarArg(types.Any))(
        lambda context, builder, _, args: builder.call(
            _plain_function(context, builder.module, function), args
        )
    )


def _translate(function: _Function, checked: bool) -> Any:
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.no_rewrites = flags.forceinline = True
    flags.nrt = False
    flags.error_model = "numpy"
    flags.boundscheck = checked
    context, declared = cpu_target.target_context, _signature(function)
    library = context.codegen().create_library(function.__name__)
    library._optimize_functions = lambda _: None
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
    library.add_ir_module(_adapter(context, function, result.fndesc))
    module = library._final_module
    for used in dict.fromkeys(library._linking_libraries):
        module.link_in(used._get_module_for_linking(), preserve=True)
    return module


def _adapter(context: Any, function: _Function, description: Any) -> Any:
    """Drops the status that Numba's calling convention returns: kernel code never raises."""
    module = context.create_module(function.__name__)
    adapter = _plain_function(context, module, function)
    if function in INLINED:
        adapter.attributes.add("alwaysinline")
    builder = ir.IRBuilder(adapter.append_basic_block())
    inner = context.declare_function(module, description)
    _, value = context.call_conv.call_function(
        builder, inner, description.restype, description.argtypes, adapter.args
    )
    builder.ret(value)
    return module


if __name__ == "__main__":
    Path(sys.argv[1]).write_bytes(build(checked="checked" in sys.argv[2:]))
