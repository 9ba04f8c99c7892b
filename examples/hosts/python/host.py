"""Calls sums.amb from Python.

ambit build --lib ../sums.amb -o build && python3 host.py
"""

import ctypes
from pathlib import Path

U256 = ctypes.c_uint64 * 4

library = ctypes.CDLL(str(Path(__file__).parent.resolve() / "build" / "libsums.so"))
library.sums_last_error.restype = ctypes.c_char_p


def require_success(status: int) -> None:
    if status != 0:
        raise ArithmeticError(library.sums_last_error().decode())


def checksum(data: bytes, seed: int = 1) -> int:
    # ctypes would cut a larger number down before the library could refuse it.
    narrow_seed = ctypes.c_uint16(seed)
    if narrow_seed.value != seed:
        raise OverflowError(f"{seed} does not fit 16 bits")
    out = ctypes.c_uint32()
    length = ctypes.c_size_t(len(data))
    require_success(library.checksum(data, length, narrow_seed, ctypes.byref(out)))
    return out.value


def mul_div(a: int, b: int, d: int) -> int:
    operands = [U256.from_buffer_copy(x.to_bytes(32, "little")) for x in (a, b, d)]
    out = U256()
    require_success(library.mul_div(*operands, out))
    return int.from_bytes(out, "little")


def main() -> None:
    print(f"checksum: {checksum(b'Wikipedia'):08x}")
    print(f"share: {mul_div(2**255, 6, 8):#x}")
    for operands in [(2**255, 2**255, 6), (6, 6, 0)]:
        try:
            mul_div(*operands)
        except ArithmeticError as error:
            print(f"failed: {error}")


if __name__ == "__main__":
    main()
