"""UF2, the file that an RP2040's boot loader takes: 512-byte blocks, each with its address."""

import struct

FLASH_ADDRESS = 0x10000000
FLASH_BYTES = 2 << 20

_BLOCK = struct.Struct("<8I476sI")
_START = (0x0A324655, 0x9E5D5157)
_END = 0x0AB16F30
_HAS_FAMILY = 0x2000
_RP2040 = 0xE48BFF56
_PAYLOAD_BYTES = 256


def encode(image: bytes, address: int) -> bytes:
    """A file that writes `image` at `address`."""
    # Blank blocks go too: littlefs would take up an old block with a higher revision count.
    size = _PAYLOAD_BYTES
    total = len(image) // size
    return b"".join(
        _BLOCK.pack(
            *(*_START, _HAS_FAMILY, address + n * size, size, n, total, _RP2040),
            image[n * size : (n + 1) * size],
            _END,
        )
        for n in range(total)
    )


def decode(data: bytes) -> list[tuple[int, bytes]]:
    """A file's blocks, each with its offset in the flash. A ValueError says what is wrong."""
    blocks, expected = [], 1
    for start in range(0, len(data) - _BLOCK.size + 1, _BLOCK.size):
        fields = _BLOCK.unpack_from(data, start)
        first, second, _, address, size, _, expected, family, payload, last = fields
        offset = address - FLASH_ADDRESS
        if (first, second, last) != (*_START, _END):
            raise ValueError("this is not a UF2 image")
        if family != _RP2040 or not 0 <= offset <= FLASH_BYTES - size:
            raise ValueError("this image is not for the RP2040 Pico")
        blocks.append((offset, payload[:size]))
    if len(blocks) < expected:
        raise ValueError("this is not a whole UF2 image")
    return blocks
