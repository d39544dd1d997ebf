"""One worker process, from the outside.

The pools of `multiprocessing` and joblib fail every job when one worker dies, and cannot all start from
within a Dask worker.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import weakref
from contextlib import suppress
from typing import IO

from ratecheck.checking.parallel import worker

# The parent's search path replaces the default one, so that both import the same modules.
_START = f"import sys; sys.path[:] = sys.argv[1:]; from {worker.__name__} import main; main()"
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")

_parent_ends = weakref.WeakSet[IO[bytes]]()  # a forked worker that kept one open would keep a sibling alive


class Died(Exception):
    """The message says how."""


class _Forked:
    """A copy of this process, which has nothing left to import. It is used like a `Popen`."""

    def __init__(self) -> None:
        requests, replies = os.pipe(), os.pipe()
        self.stdin, self.stdout = os.fdopen(requests[1], "wb"), os.fdopen(replies[0], "rb")
        self.returncode: int | None = None
        sys.stdout.flush()
        sys.stderr.flush()
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            self.pid = os.fork()
            if self.pid == 0:
                self._become_worker(requests[0], replies[1])
        finally:
            os.close(requests[0])
            os.close(replies[1])
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def _become_worker(self, requests: int, replies: int) -> None:
        try:
            os.setsid()
            signal.signal(signal.SIGINT, signal.SIG_IGN)  # drops a Ctrl-C that was meant for the parent
            signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})
            _parent_ends.update((self.stdin, self.stdout))
            for end in _parent_ends:
                end.close()
            worker.serve(os.fdopen(requests, "rb"), os.fdopen(replies, "wb"))
        finally:
            os._exit(1)

    def poll(self) -> int | None:
        if self.returncode is None:
            pid, status = os.waitpid(self.pid, os.WNOHANG)
            self.returncode = os.waitstatus_to_exitcode(status) if pid else None
        return self.returncode

    def kill(self) -> None:
        os.kill(self.pid, signal.SIGKILL)


def _may_fork() -> bool:
    """Only with one thread, those of C libraries included: a lock that another holds is never released."""
    return (
        sys.platform == "linux" and os.path.isdir(tasks := "/proc/self/task") and len(os.listdir(tasks)) == 1
    )


def _spawned() -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-c", _START, *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**_ONE_THREAD, **os.environ},
        start_new_session=True,
    )


class Process:
    """It leads a process group of its own, so Ctrl-C reaches only the parent, which then stops it."""

    def __init__(self) -> None:
        self._child = _Forked() if _may_fork() else _spawned()
        assert self._child.stdin and self._child.stdout
        self._requests, self._replies = self._child.stdin, self._child.stdout
        _parent_ends.update((self._requests, self._replies))
        self._ending = threading.Lock()

    def run(self, job: bytes) -> bytes:
        try:
            pickle.dump(job, self._requests)
            self._requests.flush()
            return bytes(pickle.load(self._replies))
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            status = self.end()
            raise Died(f"{signal.strsignal(-status)}" if status < 0 else f"exit status {status}") from None

    def dismiss(self) -> None:
        """Ask it to stop, without waiting."""
        with suppress(OSError):
            self._requests.close()

    def end(self) -> int:
        """Stop it and whatever it started, and give its exit status."""
        self.dismiss()
        deadline = time.monotonic() + worker.GRACE_SECONDS
        with self._ending:
            if self._child.returncode is None:
                while self._child.poll() is None:
                    if time.monotonic() > deadline:
                        self._child.kill()
                    time.sleep(0.005)
                if os.name == "posix":
                    with suppress(OSError):
                        os.killpg(self._child.pid, signal.SIGKILL)
                self._replies.close()
        return self._child.returncode or 0
