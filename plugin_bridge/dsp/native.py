"""What kernels need in order to meet C and other threads: addresses, calls and a memory barrier.

Addresses travel as integers, which also makes a call from Python cost the same for any record.
"""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from plugin_bridge.dsp.records import AnyStruct, Struct, by_name, dtype_of

INT32, UINT32, WORD, VOID = types.int32, types.uint32, types.intp, types.void


def address_of(struct: Struct) -> int:
    """Valid for as long as the record is kept."""
    return int(by_name(struct).ctypes.data)


def _caster(target: Any) -> Any:
    def cast(_typing: Any, _address: Any) -> Any:
        def build(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
            return builder.inttoptr(args[0], context.get_value_type(target))

        return target(WORD), build

    return intrinsic(cast)


def record_at(kind: type[AnyStruct]) -> Callable[[int], AnyStruct]:
    """A function for kernels, from an address to the record of this type that lies there."""
    dtype: Any = dtype_of(kind)
    caster: Callable[[int], AnyStruct] = _caster(numba.from_dtype(dtype))
    return caster


def _address(_typing: Any, state: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.ptrtoint(args[0], context.get_value_type(WORD))

    return WORD(state), build


address: Any = intrinsic(_address)  # `address_of`, for kernels


def function_at(result: Any, *arguments: Any) -> Any:
    """A function for kernels that calls C: `call(address, (first, second))`."""

    def call(_typing: Any, _address: Any, _arguments: Any) -> Any:
        def build(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
            returns = ir.VoidType() if result == VOID else context.get_value_type(result)
            shape = ir.FunctionType(returns, [context.get_value_type(a) for a in arguments])
            values = [
                context.cast(builder, builder.extract_value(args[1], n), _arguments[n], wanted)
                for n, wanted in enumerate(arguments)
            ]
            outcome = builder.call(builder.inttoptr(args[0], shape.as_pointer()), values)
            return context.get_dummy_value() if result == VOID else outcome

        return result(WORD, _arguments), build

    return intrinsic(call)


def _viewer(item: Any) -> Any:
    array_type = types.Array(item, 1, "C")

    def view(_typing: Any, _address: Any, _count: Any) -> Any:
        def build(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
            array = context.make_array(array_type)(context, builder)
            size = context.get_constant(WORD, item.bitwidth // 8)
            data = builder.inttoptr(args[0], array.data.type)
            context.populate_array(
                array, data=data, shape=[args[1]], strides=[size], itemsize=size, meminfo=None
            )
            return array._getvalue()

        return array_type(WORD, WORD), build

    return intrinsic(view)


# Each takes an address and a count, and gives an array.
samples_at, bytes_at, words_at = _viewer(types.float32), _viewer(types.uint8), _viewer(WORD)


def _memory_barrier(_typing: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, _args: Any) -> Any:
        builder.fence("acq_rel")
        return context.get_dummy_value()

    return VOID(), build


memory_barrier: Any = intrinsic(_memory_barrier)
