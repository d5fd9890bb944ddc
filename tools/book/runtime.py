"""Python for the reader's browser: fetch its pinned parts, and pack them with the package.

The parts are gzipped here, so that their size does not depend on the web server. Each is named by
its content, so that a browser can keep it for good.
"""

import gzip
import hashlib
import json
import os
import re
import tarfile
import zipfile
from collections.abc import Iterator
from http.client import HTTPException
from io import BytesIO
from pathlib import Path
from urllib.request import urlopen

from ..chapters import ROOT

DOWNLOADS = ROOT / "build/downloads"
_NPM = "https://registry.npmjs.org/"
_PYPI = "https://files.pythonhosted.org/packages/"
_WHEEL = "cp314-cp314-pyemscripten_2026_0_wasm32.whl"  # it must match Pyodide's Python

# Each address, with the SHA-256 of its file. Pyodide comes first.
PINS = {
    f"{_NPM}pyodide/-/pyodide-314.0.7.tgz": (
        "66b7949e5a0cba2250b586d7e368bf12fb482800748d182c4618254b685ffaa0"
    ),
    f"{_PYPI}17/b2/61f2d05541958d904dd53fc991ad5f40211958b96a78fd79ecc5f3b18d3f/"
    f"numpy-2.6.0rc1-{_WHEEL}": "e716de8a724cf127b8a0accf200d13cc1f985021dfa99894085ea60c16755da8",
    f"{_PYPI}86/40/0faabf453edf59b0e3633381d7ca72c3414fb9b72b5cbb08b06ed792d3e5/"
    f"contourpy-1.4.0-{_WHEEL}": "fa1b787362a3856e63dd2b89449f6c384d55ee1beb8f94f4bcc871b40f02462c",
}
_OF_PYODIDE = ("pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "pyodide-lock.json")
_UNUSED = re.compile(r"/(tests|f2py|include|_examples)/|\.(pyi|pxd|a)$")
_NOTICE = """These files hold Pyodide, with CPython; NumPy; and ContourPy. Each is gzipped.
They are as published, less their tests and their files for compilers.
Pyodide is under the Mozilla Public License 2.0. Its source: https://github.com/pyodide/pyodide.
CPython is under the PSF License. The licences of NumPy and ContourPy are inside libraries.zip.
"""


class Unavailable(Exception):
    """A part of the runtime could not be had. The message says which, and why."""


def fetch(address: str, sha256: str) -> bytes:
    kept = DOWNLOADS / address.rpartition("/")[2]
    if kept.is_file() and hashlib.sha256(content := kept.read_bytes()).hexdigest() == sha256:
        return content
    print(f"Fetching {kept.name}", flush=True)
    try:
        with urlopen(address, timeout=60) as response:
            content = response.read()
    except (OSError, HTTPException) as error:
        raise Unavailable(f"{address} could not be fetched: {error}") from None
    if hashlib.sha256(content).hexdigest() != sha256:
        raise Unavailable(f"{address} is not the file that is pinned: its checksum differs.")
    DOWNLOADS.mkdir(parents=True, exist_ok=True)
    draft = kept.with_suffix(f".{os.getpid()}")
    draft.write_bytes(content)
    draft.replace(kept)
    return content


def pack(folder: Path) -> None:
    """Write the runtime's files, and parts.json, which lists them with their sizes."""
    pyodide, *wheels = (fetch(*pin) for pin in PINS.items())
    with tarfile.open(fileobj=BytesIO(pyodide)) as archive:
        parts = {name: _member(archive, name) for name in (*_OF_PYODIDE, "python_stdlib.zip")}
    parts["libraries.zip"] = _zipped(dict(file for wheel in wheels for file in _unzipped(wheel)))
    parts["course.zip"] = _zipped(dict(_own_files()))

    folder.mkdir(parents=True)
    listed = {}
    for name, content in parts.items():
        # Not .gz, which some servers would have the browser unpack on the way.
        file = folder / f"{name}.{hashlib.sha256(content).hexdigest()[:12]}.bin"
        size = file.write_bytes(gzip.compress(content, 6, mtime=0))
        listed[name] = {"file": file.name, "size": size}
    (folder / "parts.json").write_text(json.dumps(listed), encoding="utf-8")
    (folder / "NOTICE.txt").write_text(_NOTICE, encoding="utf-8")


def _member(archive: tarfile.TarFile, name: str) -> bytes:
    file = archive.extractfile(f"package/{name}")
    assert file
    return file.read()


def _unzipped(wheel: bytes) -> Iterator[tuple[str, bytes]]:
    with zipfile.ZipFile(BytesIO(wheel)) as archive:
        for name in archive.namelist():
            if not _UNUSED.search(name):
                yield name, archive.read(name)


def _own_files() -> Iterator[tuple[str, bytes]]:
    """The package as it is, its host, and the stand-ins under SciPy's name."""
    for folder, name in ("nsopt_lite", "nsopt_lite"), ("tools/book/stand_ins", "scipy"):
        for path in sorted((ROOT / folder).rglob("*")):
            if path.suffix in (".py", ".json"):
                yield f"{name}/{path.relative_to(ROOT / folder).as_posix()}", path.read_bytes()
    for name in "tools/cells.py", "tools/book/host.py":
        yield name, (ROOT / name).read_bytes()


def _zipped(files: dict[str, bytes]) -> bytes:
    """Not compressed, and with no dates: the same files always give the same bytes."""
    packed = BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return packed.getvalue()
