"""Writes an input of the gunzip benchmark, compressed by zlib at level 6: input.py KIND FILE"""

import gzip
import random
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

SIZE = 24_000_000
# The file holds so many equal members, which makes a run long enough to time.
MEMBERS = 4


def source() -> Iterator[bytes]:
    """The headers of LLVM, and then those of the system."""
    for folder in ["/usr/include/llvm-22", "/usr/include"]:
        yield from (
            path.read_bytes() for path in sorted(Path(folder).rglob("*.h")) if path.is_file()
        )


def executable() -> Iterator[bytes]:
    """The C compiler of GCC."""
    yield Path(
        subprocess.check_output(["gcc", "-print-prog-name=cc1"], text=True).strip()
    ).read_bytes()


def csv() -> Iterator[bytes]:
    """Payments to a few thousand payees, of whom some are far more common."""
    draw = random.Random(1)
    syllables = [first + second for first in "bdfgklmnprstv" for second in "aeiou"]
    payees = ["".join(draw.choices(syllables, k=draw.randint(2, 5))).title() for _ in range(4000)]
    kinds = ["card", "transfer", "direct debit", "cash", "fee"]
    for row in range(SIZE):
        date = f"{2000 + row // 33600}-{row // 2800 % 12 + 1:02}-{row // 100 % 28 + 1:02}"
        payee = payees[int(len(payees) * draw.random() ** 3)]
        yield f"{row},{date},{payee},{draw.choice(kinds)},{draw.lognormvariate(3, 1.5):.2f},EUR\n".encode()


def main(kind: str, file: str) -> None:
    data = bytearray()
    for piece in {"source": source, "executable": executable, "csv": csv}[kind]():
        data += piece
        if len(data) >= SIZE:
            break
    Path(file).write_bytes(MEMBERS * gzip.compress(data[:SIZE], compresslevel=6, mtime=0))


if __name__ == "__main__":
    main(*sys.argv[1:])
