"""Calls sums.amb from Python.

ambit build --lib ../sums.amb --for python -o build
pip install build/sums-*.whl
python host.py
"""

from array import array

import sums


def main() -> None:
    print(f"checksum: {sums.checksum(b'Wikipedia', seed=1):08x}")
    print(f"share: {sums.mul_div(2**255, 6, 8):#x}")
    print(f"25! = {sums.factorial(25)}")

    samples = array("h", [100, -200, 30_000])
    sums.amplify(samples, percent=150)
    print(f"samples: {samples.tolist()}")

    for operands in [(2**255, 2**255, 6), (6, 6, 0), (2**256, 1, 1)]:
        try:
            sums.mul_div(*operands)
        except (sums.Error, sums.Trap, OverflowError) as error:
            print(f"{type(error).__name__}: {error}")


if __name__ == "__main__":
    main()
