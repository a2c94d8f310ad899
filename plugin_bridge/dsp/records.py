"""Typed records: the state that Python sets up and kernels work on.

    class Follower(Struct):
        level: float
        recent: Annotated[Samples, 64]
        filters: Annotated[Sequence[Biquad], 4]

A class only describes the memory. `blank(Follower)` gives a NumPy record whose fields are
attributes, both in Python and in a kernel. A length of `...` is given where the struct is used:
`Annotated[Resonators, 96]`. A number may be marked with the key of the setting that it holds:
`Annotated[float, "velocity.curve"]`.
"""

from collections.abc import Sequence
from typing import (
    Annotated,
    Any,
    NamedTuple,
    TypeAlias,
    TypeVar,
    cast,
    get_args,
    get_origin,
    get_type_hints,
)

import numpy as np
from numpy.typing import NDArray

Samples: TypeAlias = NDArray[np.float32]
Doubles: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Shorts: TypeAlias = NDArray[np.int16]
Flags: TypeAlias = NDArray[np.uint8]

CACHE_LINE = 64
_SCALARS = {float: "f8", int: "i8", bool: "?"}
_ARRAYS: dict[object, str] = {Samples: "f4", Doubles: "f8", Ints: "i8", Shorts: "i2", Flags: "u1"}
_DTYPES: dict[object, np.dtype[np.void]] = {}


class Struct:
    pass


AnyStruct = TypeVar("AnyStruct", bound=Struct)


def _round_up(size: int, unit: int) -> int:
    return -(-size // unit) * unit


def _field_dtype(annotation: Any, open_lengths: tuple[int, ...]) -> np.dtype[Any]:
    kind, *given = get_args(annotation) if get_origin(annotation) is Annotated else (annotation,)
    lengths = tuple(n for length in given for n in (open_lengths if length is ... else (length,)))
    if kind in _SCALARS:
        return np.dtype(_SCALARS[kind])
    if kind in _ARRAYS:
        return np.dtype((_ARRAYS[kind], lengths))
    if get_origin(kind) is Sequence:
        return np.dtype((dtype_of(get_args(kind)[0]), lengths))
    return dtype_of(kind, *lengths)


def dtype_of(kind: type[Struct], *open_lengths: int) -> np.dtype[np.void]:
    key = (kind, *open_lengths)
    if key not in _DTYPES:
        _DTYPES[key] = _laid_out(kind, open_lengths)
    return _DTYPES[key]


def _laid_out(kind: type[Struct], open_lengths: tuple[int, ...]) -> np.dtype[np.void]:
    """Long fields start on a cache line, so that no vector load straddles two."""
    annotations = get_type_hints(kind, include_extras=True)
    if taken := [name for name in annotations if hasattr(np.record, name)]:
        raise TypeError(
            f"{kind.__name__}.{taken[0]} would be hidden by np.record's own. Rename it."
        )
    formats = [_field_dtype(annotation, open_lengths) for annotation in annotations.values()]
    offsets, size, widest = [], 0, 8
    for dtype in formats:
        unit = CACHE_LINE if dtype.itemsize >= 2 * CACHE_LINE else dtype.alignment
        offsets.append(_round_up(size, unit))
        size, widest = offsets[-1] + dtype.itemsize, max(widest, unit)
    layout: Any = {"names": list(annotations), "formats": formats, "offsets": offsets}
    plain = np.dtype(layout | {"itemsize": _round_up(size, widest)}, True)
    return np.dtype((np.record, plain))


def over(memory: Any, kind: type[AnyStruct], *open_lengths: int) -> AnyStruct:
    """The struct that lies at the start of a writable buffer."""
    return cast(AnyStruct, np.frombuffer(memory, dtype_of(kind, *open_lengths), 1)[0])


def blank(kind: type[AnyStruct], *open_lengths: int) -> AnyStruct:
    """All zeros."""
    memory = np.zeros(dtype_of(kind, *open_lengths).itemsize + CACHE_LINE, np.uint8)
    return over(memory[-memory.ctypes.data % CACHE_LINE :], kind, *open_lengths)


def by_name(struct: Struct) -> NDArray[np.void]:
    """Its memory, for code that treats all fields alike."""
    return np.asarray(struct)


class Marked(NamedTuple):
    key: str
    offset: int
    dtype: np.dtype[Any]


def marked(kind: type[Struct]) -> list[Marked]:
    """The numbers that are marked with a key, in it and in the single structs that it holds."""
    found, fields = [], cast(Any, dtype_of(kind).fields)
    for name, annotation in get_type_hints(kind, include_extras=True).items():
        dtype, offset = fields[name]
        if get_origin(annotation) is Annotated and get_args(annotation)[0] in _SCALARS:
            found.append(Marked(get_args(annotation)[1], offset, dtype))
        elif isinstance(annotation, type) and issubclass(annotation, Struct):
            found += [one._replace(offset=offset + one.offset) for one in marked(annotation)]
    return found


def shapes_of(kind: type[Struct]) -> dict[str, tuple[int, ...]]:
    dtype = dtype_of(kind)
    return {name: dtype[name].shape for name in dtype.names or ()}
