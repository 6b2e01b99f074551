"""The few operations that numba lacks."""

import platform
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 64  # paths in a block
# Not "nnan" or "ninf": failed paths must stay detectable. Not "reassoc": exp rounds by adding a constant.
OPTIONS = {"fastmath": {"contract", "arcp", "nsz"}, "error_model": "numpy"}
compiled: Callable[[Callable[..., Any]], Any] = njit(nogil=True, no_cfunc_wrapper=True, **OPTIONS)
# Only compiled code may call the next two kinds. They have no entry for Python, which takes long to compile.
_INNER = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, **OPTIONS}
# LLVM vectorises a loop only when no call is left in it.
inline: Callable[[Callable[..., Any]], Any] = njit(**_INNER)
# For a function that makes no array. Counting references to those that it is given would take most of its time.
borrowing: Callable[[Callable[..., Any]], Any] = njit(_nrt=False, **_INNER)

_IS_X86 = platform.machine().lower() in ("x86_64", "amd64")
FLUSH_DENORMALS = 0x8040  # the FTZ and DAZ bits of MXCSR


def _bitcast(source: Any, target: Any) -> Any:
    @intrinsic
    def cast(typing_context: Any, value: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.bitcast(arguments[0], context.get_value_type(target))

        return target(source), emit

    return cast


as_float, as_bits = _bitcast(types.uint64, types.float64), _bitcast(types.float64, types.uint64)
as_float32, as_bits32 = _bitcast(types.int32, types.float32), _bitcast(types.float32, types.int32)


@intrinsic
def highest_bit(typing_context: Any, word: Any) -> Any:
    """Its place, in a word that is not 0."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.sub(ir.IntType(64)(63), builder.ctlz(arguments[0], cgutils.true_bit))

    return types.int64(types.uint64), emit


@intrinsic
def bits_where_above(typing_context: Any, values: Any, bounds: Any) -> Any:
    """One bit for each of the first 64 values that is above its bound, or NaN. A loop takes ten times as long."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        row = ir.VectorType(ir.DoubleType(), 64).as_pointer()
        left, right = (
            builder.load(builder.bitcast(context.make_array(kind)(context, builder, array).data, row), align=8)
            for kind, array in zip(signature.args, arguments, strict=True)
        )
        return builder.bitcast(builder.fcmp_unordered(">", left, right), ir.IntType(64))

    return types.uint64(values, bounds), emit


@intrinsic
def call(typing_context: Any, address: Any, values: Any) -> Any:
    """Calls a C function with a tuple of numbers and arrays, so that one compiled driver serves every model."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        passed = [
            context.make_array(kind)(context, builder, value).data if isinstance(kind, types.Array) else value
            for kind, value in zip(values, cgutils.unpack_tuple(builder, arguments[1]), strict=True)
        ]
        function = ir.FunctionType(ir.VoidType(), [value.type for value in passed])
        builder.call(builder.inttoptr(arguments[0], function.as_pointer()), passed)

    return types.void(address, values), emit


@intrinsic
def align_stack(typing_context: Any) -> Any:
    """Else vectors on the stack straddle cache lines, and a large kernel takes half as long again."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        slot = cgutils.alloca_once(builder, ir.IntType(8))
        slot.align = 64
        builder.asm(ir.FunctionType(ir.VoidType(), [slot.type]), "", "r", [slot], side_effect=True)  # so that it stays

    return types.void(), emit


def _float_mode_call(builder: Any, name: str, slot: Any) -> None:
    if _IS_X86:  # other processors compute with denormals at full speed
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.x86.sse.{name}")
        builder.call(function, [builder.bitcast(slot, cgutils.voidptr_t)])


@intrinsic
def float_mode(typing_context: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        slot = cgutils.alloca_once_value(builder, ir.IntType(32)(0))
        _float_mode_call(builder, "stmxcsr", slot)
        return builder.load(slot)

    return types.uint32(), emit


@intrinsic
def set_float_mode(typing_context: Any, mode: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        _float_mode_call(builder, "ldmxcsr", cgutils.alloca_once_value(builder, arguments[0]))

    return types.void(types.uint32), emit
