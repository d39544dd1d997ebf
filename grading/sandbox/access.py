"""What the child may read, and plain words for the protections that it reports."""

import functools
import os
import site
import sys
import sysconfig
from collections.abc import Collection, Iterable
from pathlib import Path

import numpy as np

import ratecheck

_SYSTEM = (
    *("/usr/lib", "/usr/lib64", "/usr/local/lib", "/usr/share/zoneinfo", "/lib", "/lib64", "/nix/store"),
    *("/etc/ld.so.cache", "/etc/localtime", "/dev/urandom", "/dev/zero", "/System/Library"),
    *("/proc/cpuinfo", "/proc/meminfo", "/proc/stat", "/sys/devices/system/cpu"),
)
_PROTECTIONS = {
    "limits": "resource limits",
    "user": "an unprivileged user",
    "landlock": "Landlock (files)",
    "seccomp": "seccomp (network, processes)",
}


@functools.cache
def libraries() -> list[str]:
    """Where installed packages are, without the current folder or any project on the path."""
    named = [entry for entry in sys.path if Path(entry).name in ("site-packages", "dist-packages")]
    return _resolved([*named, Path(np.__file__).parents[1]])


def readable() -> list[str]:
    python = [Path(prefix, name) for prefix in (sys.base_prefix, sys.prefix) for name in ("lib", "DLLs")]
    native = filter(os.path.isabs, os.environ.get("LD_LIBRARY_PATH", "").split(os.pathsep))
    return _resolved([*libraries(), sysconfig.get_path("stdlib"), *python, *native, *_SYSTEM])


def secret(private: Iterable[str]) -> list[str]:
    """What stays closed even inside a readable folder: every copy of ratecheck, and the course's files."""
    installed = [*libraries(), *site.getsitepackages([sys.base_prefix])]
    subpackages = Path(__file__).resolve().parents[2]
    own: list[str | Path] = [
        *ratecheck.__path__,
        subpackages,
        *(Path(folder, "ratecheck") for folder in installed),
    ]
    needed = readable()
    return [path for path in _resolved([*own, *private]) if path not in needed]


def describe(protections: Collection[str]) -> str:
    names = [words for name, words in _PROTECTIONS.items() if name in protections]
    return ", ".join(["a separate process with time, memory and output limits", *names])


def warning(protections: Collection[str]) -> str | None:
    exposed = {"landlock": "files", "seccomp": "the network and other processes"}
    missing = [what for name, what in exposed.items() if name not in protections]
    if not missing:
        return None
    return (
        f"This system cannot keep determined code from {', or from '.join(missing)}; only checks inside "
        "Python apply there. Grade untrusted code on Linux 5.13 or newer, or in a disposable machine."
    )


def _resolved(paths: Iterable[str | Path]) -> list[str]:
    return list(dict.fromkeys(os.path.realpath(path) for path in paths if os.path.exists(path)))
