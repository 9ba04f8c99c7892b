"""Checks a wheel's RECORD against its contents, and prints its files and its metadata."""

import base64
import csv
import hashlib
import sys
import zipfile

with zipfile.ZipFile(sys.argv[1]) as wheel:
    names = wheel.namelist()
    assert names[-1].endswith(".dist-info/RECORD")
    rows = list(csv.reader(wheel.read(names[-1]).decode().splitlines()))
    assert [row[0] for row in rows] == names and rows[-1][1:] == ["", ""]
    for name, digest, size in rows[:-1]:
        contents = wheel.read(name)
        expected = base64.urlsafe_b64encode(hashlib.sha256(contents).digest()).rstrip(b"=")
        assert (digest, int(size)) == (f"sha256={expected.decode()}", len(contents)), name
        print(name)
        if name.endswith(("/METADATA", "/WHEEL")):
            print(contents.decode())
    wheel.extractall("unpacked")
