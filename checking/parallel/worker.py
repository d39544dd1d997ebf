"""The inside of a worker process: one job at a time, for as long as its parent listens."""

import os
import pickle
import queue
import signal
import sys
import threading
import time
from contextlib import suppress
from typing import IO, NoReturn

from ratecheck.checking.parallel.messages import failure, success
from ratecheck.checking.parallel.shipping import unpack

GRACE_SECONDS = 2.0  # for a job that is stopped to run its `finally` blocks


def main() -> NoReturn:
    """Serve on the standard streams, once they are out of reach of what a job reads and prints."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    serve(requests, replies)


def serve(requests: IO[bytes], replies: IO[bytes]) -> NoReturn:
    try:
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        jobs = queue.SimpleQueue[bytes]()
        threading.Thread(target=_listen, args=(requests, jobs), daemon=True).start()
        while True:
            reply = _run(jobs.get())
            sys.stdout.flush()
            pickle.dump(reply, replies)
            replies.flush()
    finally:
        # A forked worker must not return into its parent's code, nor run its exit handlers.
        os._exit(0)


def _run(job: bytes) -> bytes:
    try:
        function, item = unpack(job)
        return success(function(item))
    except (Exception, SystemExit) as error:
        return failure(error)


def _listen(requests: IO[bytes], jobs: "queue.SimpleQueue[bytes]") -> None:
    """The pipe closes when the parent is done and when it is killed, so no worker outlives it."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            jobs.put(pickle.load(requests))
    if os.name == "posix":
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
        time.sleep(GRACE_SECONDS)
    os._exit(0)
