"""Routines that are compiled only once a shop needs them, so that other shops do not wait for it.

Numba optimises a routine again inside every caller, and again in their callers. These are compiled once, as kernels of
their own, and their callers reach them through an address that `link` fills in.
"""

import threading
import zlib
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, get_type_hints

import llvmlite.binding
import llvmlite.ir
import numba
import numpy as np
from numba.core import cgutils
from numba.extending import intrinsic, is_jitted, overload

from scheduling.engine.compiling import OPTIONS, F, kernel
from scheduling.engine.model.problem import Ints

_TYPES: dict[object, Any] = {
    int: numba.int64,
    bool: numba.boolean,
    type(None): numba.none,
    tuple[int, int]: numba.types.UniTuple(numba.int64, 2),
}
_INLINED: Any = {"forceinline": True, **OPTIONS}
_TABLES = 2  # the first arguments of each; the rest are numbers


class _Routine(NamedTuple):
    kernel: Any
    numbers: tuple[Any, ...]
    result: Any
    entry: Ints  # its address, and the layout of the tables that it was compiled for; callers know it by name


_routines: list[_Routine] = []
_linking = threading.Lock()


def on_demand(function: F) -> F:
    """A `routine` of a problem, its bookings, and numbers. Kernels may call it only after `link`."""
    *arguments, result = get_type_hints(function).values()
    own = _Routine(kernel(function), tuple(_TYPES[it] for it in arguments[_TABLES:]), _TYPES[result], np.zeros(2, "i8"))
    symbol = f"{function.__module__}.{function.__name__}"
    llvmlite.binding.add_symbol(symbol, own.entry.ctypes.data)
    _routines.append(own)
    call = _caller_of(own, symbol)

    def through_address(*given: Any) -> Any:
        return call(given)

    overload(function, strict=False, jit_options=_INLINED)(lambda *_: through_address)
    return function


def link(*tables: object) -> None:
    """Compiles all such routines for tables like these, or loads them from the cache."""
    with _linking:
        for own in _routines:
            if not own.entry[0] and is_jitted(own.kernel):
                signature = own.result(*map(numba.typeof, tables), *own.numbers)
                own.kernel.compile(signature)
                compiled: Any = own.kernel.overloads[signature.args]
                address = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
                own.entry[:] = address, _layout_of(signature.args[:_TABLES])


def _layout_of(tables: Iterable[Any]) -> int:
    return zlib.crc32(str([(array.dtype, array.ndim, array.layout) for table in tables for array in table]).encode())


def _caller_of(own: _Routine, symbol: str) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        given, convention = signature.args[0], context.call_conv
        types = (*given.types[:_TABLES], *own.numbers)
        arguments = [
            context.cast(builder, value, source, target)
            for value, source, target in zip(cgutils.unpack_tuple(builder, values[0]), given, types, strict=True)
        ]
        word = llvmlite.ir.IntType(64)
        entry = builder.module.globals.get(symbol)
        entry = entry or llvmlite.ir.GlobalVariable(builder.module, llvmlite.ir.ArrayType(word, 2), symbol)
        address, layout = cgutils.unpack_tuple(builder, builder.load(entry), 2)
        with cgutils.if_unlikely(builder, builder.icmp_signed("!=", layout, word(_layout_of(types[:_TABLES])))):
            convention.return_user_exc(builder, TypeError, (f"{symbol} is not linked for tables like these.",))
        target = builder.inttoptr(address, convention.get_function_type(own.result, types).as_pointer())
        status, result = convention.call_function(builder, target, own.result, types, arguments)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return result

    call: Callable[..., Any] = intrinsic(lambda _, given: (own.result(given), generate))
    return call
