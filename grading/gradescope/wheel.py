"""ratecheck's wheel, packed again from the installed package, so that it needs no checkout and no network."""

import base64
import csv
import hashlib
import io
import zipfile
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path

import ratecheck

_WHEEL = "Wheel-Version: 1.0\nGenerator: ratecheck\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


def zip_of(files: Mapping[str, bytes], executable: tuple[str, ...] = ()) -> bytes:
    """The same bytes for the same files, with Unix permissions on whichever system it is made."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in files.items():
            info = zipfile.ZipInfo(name)
            info.create_system = 3
            info.external_attr = (0o100755 if name in executable else 0o100644) << 16
            archive.writestr(info, content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def build_wheel() -> tuple[str, bytes]:
    """The wheel's file name and its bytes."""
    distribution = metadata.distribution("ratecheck")
    stem = f"ratecheck-{distribution.version}"
    files = {
        f"{prefix}/{path.relative_to(folder).as_posix()}": path.read_bytes()
        for prefix, folder in _package_folders().items()
        for path in sorted(folder.rglob("*"))
        if path.is_file() and "__pycache__" not in path.relative_to(folder).parts
    }
    described = {
        "METADATA": distribution.read_text("METADATA") or _metadata_with_requirements(distribution),
        "entry_points.txt": distribution.read_text("entry_points.txt"),
        "licenses/LICENSE": distribution.read_text("licenses/LICENSE"),
        "WHEEL": _WHEEL,
    }
    files |= {f"{stem}.dist-info/{name}": text.encode() for name, text in described.items() if text}
    record, listing = f"{stem}.dist-info/RECORD", io.StringIO()
    rows = [(name, f"sha256={_digest(content)}", len(content)) for name, content in files.items()]
    csv.writer(listing, lineterminator="\n").writerows([*rows, (record, "", "")])
    return f"{stem}-py3-none-any.whl", zip_of(files | {record: listing.getvalue().encode()})


def _package_folders() -> dict[str, Path]:
    """In an editable install the subpackages stand beside the front door, not inside it."""
    front_door, beside = Path(ratecheck.__file__).resolve().parent, Path(__file__).resolve().parents[2]
    if beside == front_door:
        return {"ratecheck": front_door}
    others = [path.parent for path in sorted(beside.glob("*/__init__.py")) if path.parent != front_door]
    return {"ratecheck": front_door} | {
        f"ratecheck/{path.name}": path for path in others if path.name != "tests"
    }


def _metadata_with_requirements(distribution: metadata.Distribution) -> str:
    """From a checkout's egg-info, which may keep the requirements in a file of their own."""
    lines = ["Metadata-Version: 2.1", "Name: ratecheck", f"Version: {distribution.version}"]
    needed = [line for line in distribution.requires or [] if "extra ==" not in line]
    return "\n".join([*lines, *(f"Requires-Dist: {line}" for line in needed), ""])


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
