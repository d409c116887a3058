"""A numba value that holds one float32 for each of 16 bootstrap replicates.

Kernels written with it read like scalar code and compile to vector instructions on any processor.
The compiler does not find these by itself in the short, nested loops of a small eigenproblem.
A *lane array* is a C-contiguous float32 array (rows, LANES). The functions that end in `_at` take any
contiguous array instead, also of double precision.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from sim.compiled import compiled
from sim.curves.series import Array

LANES = 16
_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_LANE_ARRAY = types.Array(types.float32, 2, "C")


class LanesType(types.Type):
    def __init__(self, dtype: Any) -> None:
        super().__init__(name=f"Lanes({dtype})")
        self.dtype = dtype
        self.vector = _VECTOR if dtype == types.float32 else ir.VectorType(ir.DoubleType(), LANES)


_lanes = LanesType(types.float32)


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, numba_type.vector)


def _row_pointer(context: Any, builder: Any, array: Any, row: Any) -> Any:
    data = context.make_array(_LANE_ARRAY)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [builder.mul(row, row.type(LANES))]), _VECTOR.as_pointer())


def _call(builder: Any, name: str, arguments: Any) -> Any:
    signature = ir.FunctionType(_VECTOR, [_VECTOR] * len(arguments))
    function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.v{LANES}f32")
    return builder.call(function, arguments)


def _reduce(builder: Any, vector: Any, combine: Callable[[Any, Any], Any]) -> Any:
    """Combine the two halves of a vector again and again, until one number is left."""
    width = LANES
    while width > 1:
        width //= 2
        half = ir.VectorType(ir.IntType(32), width)
        low = builder.shuffle_vector(vector, vector, half(list(range(width))))
        high = builder.shuffle_vector(vector, vector, half(list(range(width, 2 * width))))
        vector = combine(low, high)
    return builder.extract_element(vector, ir.IntType(32)(0))


@intrinsic
def load(typing_context: Any, array: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_row_pointer(context, builder, *args), align=4, typ=_VECTOR)

    return _lanes(_LANE_ARRAY, types.intp), generate


@intrinsic
def store(typing_context: Any, array: Any, row: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _row_pointer(context, builder, *args[:2]), align=4)

    return types.void(_LANE_ARRAY, types.intp, _lanes), generate


def _pointer_at(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), LanesType(array_type.dtype).vector.as_pointer())


def _broadcast(builder: Any, vector: Any, number: Any) -> Any:
    first = builder.insert_element(vector(None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


@intrinsic
def load_at(typing_context: Any, array: Any, index: Any) -> Any:
    """The 16 numbers of a contiguous array from this flat index on, in the array's single or double precision."""
    lanes = LanesType(array.dtype)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_pointer_at(context, builder, array, *args), align=4, typ=lanes.vector)

    return lanes(array, types.intp), generate


@intrinsic
def splat_at(typing_context: Any, array: Any, index: Any) -> Any:
    """The one number at this flat index of a contiguous array in every lane, in the array's precision."""
    lanes = LanesType(array.dtype)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(array)(context, builder, args[0]).data
        return _broadcast(builder, lanes.vector, builder.load(builder.gep(data, [args[1]])))

    return lanes(array, types.intp), generate


@intrinsic
def store_at(typing_context: Any, array: Any, index: Any, value: Any) -> Any:
    """Write 16 numbers to a contiguous array from this flat index on."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _pointer_at(context, builder, array, *args[:2]), align=4)

    return types.void(array, types.intp, LanesType(array.dtype)), generate


@intrinsic
def zeros_for(typing_context: Any, array: Any) -> Any:
    """Zero in every lane, in the array's precision."""
    lanes = LanesType(array.dtype)
    return lanes(array), lambda context, builder, signature, args: lanes.vector(None)


@intrinsic
def splat(typing_context: Any, number: Any) -> Any:
    """The same number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _broadcast(builder, _VECTOR, args[0])

    return _lanes(types.float32), generate


@intrinsic
def sqrt(typing_context: Any, value: Any) -> Any:
    return _lanes(_lanes), lambda context, builder, signature, args: _call(builder, "sqrt", args)


@intrinsic
def copysign(typing_context: Any, size: Any, sign: Any) -> Any:
    return _lanes(_lanes, _lanes), lambda context, builder, signature, args: _call(builder, "copysign", args)


@intrinsic
def any_above(typing_context: Any, value: Any, limit: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        mask = builder.bitcast(builder.fcmp_ordered(">", *args), ir.IntType(LANES))
        return builder.icmp_unsigned("!=", mask, mask.type(0))

    return types.boolean(_lanes, _lanes), generate


@intrinsic
def total(typing_context: Any, value: Any) -> Any:
    """The sum over the lanes."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _reduce(builder, args[0], builder.fadd)

    return types.float32(_lanes), generate


@intrinsic
def where_at_most(typing_context: Any, value: Any, limit: Any, if_so: Any, if_not: Any) -> Any:
    """In each lane, `if_so` where value ≤ limit and `if_not` elsewhere."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<=", args[0], args[1]), args[2], args[3])

    return _lanes(_lanes, _lanes, _lanes, _lanes), generate


def _define_extremes(comparison: str) -> tuple[Any, Any]:
    """Return the intrinsics for the extreme of two values in each lane, and for the extreme over the lanes."""

    def choose(builder: Any, left: Any, right: Any) -> Any:
        return builder.select(builder.fcmp_ordered(comparison, right, left), right, left)

    @intrinsic
    def in_each_lane(typing_context: Any, left: Any, right: Any) -> Any:
        return _lanes(_lanes, _lanes), lambda context, builder, signature, args: choose(builder, *args)

    @intrinsic
    def over_the_lanes(typing_context: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return _reduce(builder, args[0], partial(choose, builder))

        return types.float32(_lanes), generate

    return in_each_lane, over_the_lanes


maximum, largest = _define_extremes(">")
minimum, smallest = _define_extremes("<")


def _define_operator(symbol: Callable[..., Any], instruction: str) -> None:
    @intrinsic
    def apply(typing_context: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return getattr(builder, instruction)(*args, flags=("contract",))

        return left(left, right), generate

    @overload(symbol)
    def select(left: Any, right: Any) -> Any:
        if not isinstance(left, LanesType) or right != left:
            return None
        implementation: Any = lambda left, right: apply(left, right)  # noqa: E731
        implementation.__annotations__ = select.__annotations__
        return implementation


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")


@compiled()
def lane_array(rows: int) -> Array:
    """Zeros whose rows each fill one cache line."""
    memory = np.zeros((rows + 1) * LANES, np.float32)
    skip = (LANES - np.int64(memory.ctypes.data) // 4 % LANES) % LANES
    return memory[skip : skip + rows * LANES].reshape(rows, LANES)
