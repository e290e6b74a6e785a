"""Take the machine code of `asm_thumb` functions out of a version 6 .mpy file."""

from collections.abc import Iterator
from dataclasses import dataclass
from io import BytesIO

_NATIVE, _VIPER, _ASSEMBLY = 1, 2, 3
_FIRST_SIZED, _TEXT, _BYTES, _TUPLE = 5, 5, 6, 10
# Below a function's length, its header has two bits for its kind and then this one.
_HAS_CHILDREN = 4
# The lowest four bits of a signature are the type of the result.
_UINT = 3


@dataclass(frozen=True)
class Assembly:
    code: bytes
    arguments: int
    returns_unsigned: bool


def _number(file: BytesIO) -> int:
    """Seven bits a byte, most significant first."""
    value = 0
    while True:
        (byte,) = file.read(1)
        value = value << 7 | byte & 0x7F
        if byte < 0x80:
            return value


def _skip_constant(file: BytesIO) -> None:
    (kind,) = file.read(1)
    if kind == _TUPLE:
        for _ in range(_number(file)):
            _skip_constant(file)
    elif kind >= _FIRST_SIZED:
        file.read(_number(file) + (kind in (_TEXT, _BYTES)))


def _functions(file: BytesIO) -> Iterator[Assembly]:
    header = _number(file)
    kind, code = header & 3, file.read(header >> 3)
    if kind in (_NATIVE, _VIPER, _ASSEMBLY):
        _number(file)  # A prelude's offset, or flags that only C modules set.
    if kind == _ASSEMBLY:
        arguments, signature = _number(file), _number(file)
        yield Assembly(code, arguments, returns_unsigned=signature & 0xF == _UINT)
    if header & _HAS_CHILDREN:
        for _ in range(_number(file)):
            yield from _functions(file)


def assembly_functions(compiled: bytes) -> list[Assembly]:
    """In the order that the source defines them."""
    file = BytesIO(compiled)
    if file.read(4)[:2] != b"M\x06":
        raise ValueError("not a version 6 .mpy file")
    names, constants = _number(file), _number(file)
    for _ in range(names):
        length = _number(file)
        if not length & 1:  # Odd numbers stand for names that are built in.
            file.read((length >> 1) + 1)
    for _ in range(constants):
        _skip_constant(file)
    return list(_functions(file))
