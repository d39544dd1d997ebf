"""Landlock: the kernel lets this process open only the files listed here."""

import ctypes
import os
import struct
from collections.abc import Iterator, Sequence

_CREATE_RULESET, _ADD_RULE, _RESTRICT_SELF = 444, 445, 446
_EXECUTE, _WRITE_FILE, _READ_FILE, _READ_DIR, _TRUNCATE = 1, 2, 4, 8, 1 << 14
_FILE_RIGHTS = _EXECUTE | _WRITE_FILE | _READ_FILE | _TRUNCATE
_RIGHTS_IN_VERSION = {1: 13, 2: 14}


def is_within(path: str, folder: str) -> bool:
    return path == folder or path.startswith(folder.rstrip(os.sep) + os.sep)


def restrict(libc: ctypes.CDLL, readable: Sequence[str], secret: Sequence[str], scratch: str) -> bool:
    version = libc.syscall(_CREATE_RULESET, None, ctypes.c_size_t(0), 1)
    if version < 1:
        return False
    everything = (1 << _RIGHTS_IN_VERSION.get(version, 15)) - 1
    ruleset = libc.syscall(_CREATE_RULESET, struct.pack("Q", everything), ctypes.c_size_t(8), 0)
    if ruleset < 0:
        return False
    seen: set[str] = set()
    rules = [rule for root in readable for rule in _around_secrets(root, secret, seen)]
    for path, rights in [*rules, (scratch, everything), (os.devnull, everything)]:
        try:
            handle = os.open(path, os.O_PATH)
        except OSError:
            continue
        allowed = rights if os.path.isdir(path) else rights & _FILE_RIGHTS
        libc.syscall(_ADD_RULE, ruleset, 1, struct.pack("=Qi", allowed, handle), 0)
        os.close(handle)
    restricted: bool = libc.syscall(_RESTRICT_SELF, ruleset, 0) == 0
    os.close(ruleset)
    return restricted


def _around_secrets(path: str, secret: Sequence[str], seen: set[str]) -> Iterator[tuple[str, int]]:
    """Landlock has no exceptions, so a folder that holds a secret is granted entry by entry."""
    if path in seen or path in secret:
        return
    seen.add(path)
    if not any(is_within(hidden, path) for hidden in secret):
        yield path, _READ_FILE | _READ_DIR
        return
    yield path, _READ_DIR
    try:
        entries = list(os.scandir(path))
    except OSError:
        return
    for entry in entries:
        if not entry.is_symlink():
            yield from _around_secrets(entry.path, secret, seen)
            continue
        target = os.path.realpath(entry)
        if not any(is_within(target, hidden) for hidden in secret):
            yield from _around_secrets(target, secret, seen)
