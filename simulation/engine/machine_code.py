"""From generated source to machine code, and from machine code to a function that can be unloaded again.

numba never frees what it has compiled or loaded. So it only compiles here, and each kernel gets a loader of its own.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from llvmlite import binding
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target


class Kernel:
    """A C function at `address`, which is valid for as long as this object lives."""

    def __init__(self, machine_code: bytes) -> None:
        name, _, object_file = machine_code.partition(b"\n")
        cpu_target.target_context  # noqa: B018 (making it tells LLVM of the C functions that a kernel can call)
        machine = binding.Target.from_default_triple().create_target_machine(jit=True)
        self._loader = binding.create_mcjit_compiler(binding.parse_assembly(""), machine)
        self._loader.add_object_file(binding.ObjectFileRef.from_data(object_file))
        self._loader.finalize_object()
        self.address: int = self._loader.get_function_address(name.decode())


def processor() -> str:
    """All about this processor that numba's machine code depends on."""
    return repr(cpu_target.target_context.codegen().magic_tuple())


def numba_function(source: str) -> Any:
    """What the source defines as `kernel`."""
    names: dict[str, Any] = {}
    with two_vectors_at_a_time():
        exec(compile(source, "<kernel>", "exec"), names)
    return names["kernel"]


def compile_here(source: str) -> bytes:
    """The function's name on a line of its own, and then an object file. About 1 MB stays in this process for good."""
    function = numba_function(source)
    return function.native_name.encode() + b"\n" + function._library._get_compiled_object()


@contextmanager
def two_vectors_at_a_time() -> Iterator[None]:
    """A step is one long chain of operations, and a second fills its waits. LLVM offers only a global option."""
    with global_compiler_lock:
        binding.set_option("epinoise", "--force-vector-interleave=2")
        try:
            yield
        finally:
            binding.set_option("epinoise", "--force-vector-interleave=0")
