"""Explicit SIMD for kernels: float32 vectors that LLVM maps onto whatever the CPU has.

numba vectorises simple loops by itself but will not keep several sums in registers, which is
where the difference function and the judge spend their time. No index is checked here.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDE = 16
QUAD = 4
Vector: TypeAlias = Any  # a value of the numba type Lanes


class Lanes(types.Type):
    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(name=f"Lanes{width}")


def _vector(width: int) -> Any:
    return ir.VectorType(ir.FloatType(), width)


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, _vector(lanes.width))  # type: ignore[no-untyped-call]


def _is_samples(array: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == types.float32 and array.layout == "C"


def _address(context: Any, builder: Any, array_type: Any, array: Any, at: Any, width: int) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [at]), _vector(width).as_pointer())


def _repeat(builder: Any, vector: Any, period: int, width: int) -> Any:
    mask = ir.Constant(ir.VectorType(ir.IntType(32), width), [n % period for n in range(width)])
    return builder.shuffle_vector(vector, vector, mask)


def _loader(period: int, width: int) -> Any:
    def load(_typing: Any, array: Any, at: Any) -> Any:
        def build(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
            address = _address(context, builder, array, args[0], args[1], period)
            return _repeat(builder, builder.load(address, align=4), period, width)

        return (Lanes(width)(array, types.intp), build) if _is_samples(array) else None

    return intrinsic(load)


def _filler(width: int) -> Any:
    def fill(_typing: Any, value: Any) -> Any:
        def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
            one = builder.insert_element(_vector(1)(None), args[0], ir.IntType(32)(0))
            return _repeat(builder, one, 1, width)

        return Lanes(width)(types.float32), build

    return intrinsic(fill)


# Each takes an array of any shape and a flat index.
load = _loader(WIDE, WIDE)
load_quad = _loader(QUAD, QUAD)
load_one_repeated = _loader(1, WIDE)
load_quad_repeated = _loader(QUAD, WIDE)
fill = _filler(WIDE)
fill_quad = _filler(QUAD)


def _store(_typing: Any, array: Any, at: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, args: Any) -> None:
        address = _address(context, builder, array, args[0], args[1], lanes.width)
        builder.store(args[2], address, align=4)

    return (types.void(array, types.intp, lanes), build) if _is_samples(array) else None


store: Any = intrinsic(_store)


def _llvm(name: str) -> Callable[[Any, Any], Any]:
    def build(builder: Any, vector: Any) -> Any:
        signature = ir.FunctionType(vector.type, [vector.type])
        full_name = f"llvm.{name}.v{vector.type.count}f32"
        function = cgutils.get_or_insert_function(builder.module, signature, full_name)
        return builder.call(function, [vector])

    return build


def _root(_typing: Any, lanes: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return _llvm("sqrt")(builder, args[0])

    return (lanes(lanes), build) if isinstance(lanes, Lanes) else None


root: Any = intrinsic(_root)


def _smaller(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _reducer(combine: Callable[[Any, Any, Any], Any]) -> Any:
    def reduce(_typing: Any, lanes: Any) -> Any:
        def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
            vector, width = args[0], lanes.width
            while width > 1:
                width //= 2
                upper = [(n + width) % lanes.width for n in range(lanes.width)]
                mask = ir.Constant(ir.VectorType(ir.IntType(32), lanes.width), upper)
                vector = combine(builder, vector, builder.shuffle_vector(vector, vector, mask))
            return builder.extract_element(vector, ir.IntType(32)(0))

        return (types.float32(lanes), build) if isinstance(lanes, Lanes) else None

    return intrinsic(reduce)


total = _reducer(lambda builder, a, b: builder.fadd(a, b))
least, greatest = _reducer(_smaller), _reducer(_larger)


def _define(function: Any, arity: int, build: Callable[..., Any]) -> None:
    def unary(a: Any) -> Any:
        return a if isinstance(a, Lanes) else None

    def binary(a: Any, b: Any) -> Any:
        return unary(a) if a == b else None

    type_callable(function)(lambda _context: unary if arity == 1 else binary)
    lower = lower_builtin(function, *[Lanes] * arity)
    lower(lambda _context, builder, _signature, args: build(builder, *args))


_FUSABLE = ("contract",)
_define(operator.add, 2, lambda builder, a, b: builder.fadd(a, b, flags=_FUSABLE))
_define(operator.iadd, 2, lambda builder, a, b: builder.fadd(a, b, flags=_FUSABLE))
_define(operator.sub, 2, lambda builder, a, b: builder.fsub(a, b, flags=_FUSABLE))
_define(operator.mul, 2, lambda builder, a, b: builder.fmul(a, b, flags=_FUSABLE))
_define(operator.truediv, 2, lambda builder, a, b: builder.fdiv(a, b))
_define(abs, 1, _llvm("fabs"))
_define(min, 2, _smaller)
_define(max, 2, _larger)
