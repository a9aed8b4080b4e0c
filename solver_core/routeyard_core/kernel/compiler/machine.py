"""Loads the compiled kernel from the cache, building it first where it is missing."""

import ctypes
import hashlib
import marshal
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import numpy as np

from routeyard_core.errors import RouteyardError
from routeyard_core.home import cache_folder
from routeyard_core.kernel.compiler.fingerprint import source_fingerprint
from routeyard_core.kernel.compiler.language import Array

_ENTRY_TYPE = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_int64)
_loading = threading.Lock()
_programs: dict[bool, list["Program"]] = {}


def symbol_of(name: str) -> str:
    """Of what Python looks up in the machine code."""
    return f"routeyard_{name}"


def target_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
        cpu=llvm.get_host_cpu_name(), features=_host_features(), opt=3, jit=True
    )


def _host_features() -> str:
    try:
        return str(llvm.get_host_cpu_features().flatten())
    except RuntimeError:  # LLVM cannot list them on every platform.
        return ""


class Program:
    """The kernel's machine code, in memory. Calls release the GIL."""

    def __init__(self, code: bytes) -> None:
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()
        flag = self._engine.get_global_value_address(symbol_of("index_fault"))
        self._fault = ctypes.c_bool.from_address(flag)
        self._entries: dict[str, Any] = {}

    def bound_to(self, arrays: Mapping[str, Array]) -> Callable[[str, int], int]:
        """Calls entries by name, on arrays that follow the layout and that the caller keeps."""
        words = np.array([(one.ctypes.data, len(one)) for one in arrays.values()], np.uint64)
        return lambda name, argument: self._call(name, words.ctypes.data, argument)

    def _call(self, name: str, workspace: int, argument: int) -> int:
        if name not in self._entries:
            with _loading:
                address = self._engine.get_function_address(symbol_of(name))
            self._entries[name] = _ENTRY_TYPE(address)
        result: int = self._entries[name](workspace, argument)
        if self._fault.value:
            self._fault.value = False
            raise IndexError(f"the kernel indexed outside a table during {name}")
        return result


def load_program(on_compile: Callable[[], None] | None = None, lean: bool = False) -> Program:
    """The kernel, or its lean build if there is one.

    `ROUTEYARD_BOUNDS_CHECK=1` gives a slower build that checks every index.
    """
    checked = os.environ.get("ROUTEYARD_BOUNDS_CHECK") == "1"
    with _loading:
        if checked not in _programs:
            builds = marshal.loads(_object_code(checked, on_compile))
            _programs[checked] = [Program(code) for code in builds]
        return _programs[checked][-1 if lean else 0]


def _cache_key() -> str:
    """Changes with the kernel's code, with LLVM, and with the processor."""
    host = (llvm.get_process_triple(), llvm.get_host_cpu_name(), _host_features())
    key = repr((source_fingerprint(), llvmlite.__version__, host))
    return hashlib.sha256(key.encode()).hexdigest()[:24]


def _object_code(checked: bool, on_compile: Callable[[], None] | None) -> bytes:
    path = cache_folder() / f"kernel-{_cache_key()}{'-checked' if checked else ''}.bin"
    if code := _read_intact(path):
        return code
    from filelock import FileLock

    if on_compile:
        on_compile()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(path.with_suffix(".lock")):
            return _read_intact(path) or _compile(path, checked)
    except OSError as error:
        raise RouteyardError(
            f"Cannot keep the compiled search in {path.parent}: {error.strerror}. "
            "Set ROUTEYARD_HOME to a folder that you may write to."
        ) from None


def _read_intact(path: Path) -> bytes | None:
    """A cache file is a digest and then the code, since running damaged code would crash."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    return content[32:] if hashlib.sha256(content[32:]).digest() == content[:32] else None


def _compile(path: Path, checked: bool) -> bytes:
    # In a process of its own, so that the caller keeps neither Numba's memory nor our extensions.
    partial = path.with_suffix(f".{os.getpid()}.part")
    command = [sys.executable, "-P", "-m", "routeyard_core.kernel", str(partial)]
    settings = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    settings["PYTHONPATH"] = os.pathsep.join(filter(None, sys.path))
    try:
        run = subprocess.run(
            command + ["checked"] * checked, env=settings, capture_output=True, text=True
        )
        if run.returncode:
            raise RouteyardError(f"The search did not compile:\n{run.stderr[-4000:]}")
        code = partial.read_bytes()
        partial.write_bytes(hashlib.sha256(code).digest() + code)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
    return code
