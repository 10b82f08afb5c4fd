"""usage: make_wheel.py PACKAGE_FOLDER VERSION WHEEL

Packs the Python package, which the build has laid out with libtal inside it. It has nothing to compile, and
needs no package of Python's own, so the same files always give the same wheel.
"""
import base64
import hashlib
import sys
import zipfile
from pathlib import Path


def record_of(name: str, contents: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(contents).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(contents)}\n"


def main(package: Path, version: str, wheel: Path) -> None:
    files = {f"tal/{file.name}": file.read_bytes() for file in sorted(package.iterdir()) if file.is_file()}
    about = f"tal-{version}.dist-info"
    files[f"{about}/METADATA"] = (f"Metadata-Version: 2.1\nName: tal\nVersion: {version}\nRequires-Python: >=3.10\n"
                                  "Summary: Check machine code from anyone, and call it at native speed\n").encode()
    files[f"{about}/WHEEL"] = (b"Wheel-Version: 1.0\nGenerator: talc\nRoot-Is-Purelib: false\n"
                               b"Tag: py3-none-linux_x86_64\n")
    record = "".join(record_of(name, contents) for name, contents in files.items())
    files[f"{about}/RECORD"] = f"{record}{about}/RECORD,,\n".encode()
    wheel.parent.mkdir(exist_ok=True)
    partial = wheel.with_suffix(".partial")
    with zipfile.ZipFile(partial, "w") as archive:
        for name, contents in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, contents, zipfile.ZIP_DEFLATED)
    partial.replace(wheel)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3]))
