"""Running independent jobs here, on every core, or on a Dask cluster."""

import itertools
import signal
from collections.abc import Callable, Iterable, Iterator, Sized
from concurrent import futures
from typing import Any, TypeVar

from ratecheck.basics.errors import InputError

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 60


def completed(
    function: Callable[[Item], Outcome],
    items: Iterable[Item],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Iterator[tuple[int, Outcome]]:
    """Each item's position and outcome, as it finishes. `jobs=None` uses every core."""
    if scheduler is not None:
        return _on_cluster(function, items, scheduler)
    if jobs is None:
        from joblib import cpu_count

        jobs = cpu_count()
    workers = min(jobs, len(items)) if isinstance(items, Sized) else jobs
    return enumerate(map(function, items)) if workers <= 1 else _on_cores(function, items, workers)


def _leave_interrupts_to_the_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _drain(
    submit: Callable[[Item], Any],
    wait: Callable[[list[Any]], Iterable[Any]],
    items: Iterable[Item],
    window: int,
) -> Iterator[tuple[int, Any]]:
    """Keep only `window` items in flight, so that memory does not grow with their number."""
    waiting, running = enumerate(items), dict[Any, int]()
    while True:
        running |= {submit(item): index for index, item in itertools.islice(waiting, window - len(running))}
        if not running:
            return
        for future in wait(list(running)):
            yield running.pop(future), future.result()


def _on_cores(
    function: Callable[[Item], Outcome], items: Iterable[Item], workers: int
) -> Iterator[tuple[int, Outcome]]:
    # Unlike the standard pool, loky's can send functions defined in a notebook, and can stop its workers.
    from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor

    pool = ProcessPoolExecutor(workers, initializer=_leave_interrupts_to_the_parent)
    finished = False
    try:
        yield from _drain(
            lambda item: pool.submit(function, item),
            lambda running: futures.wait(running, return_when=futures.FIRST_COMPLETED).done,
            items,
            2 * workers,
        )
        finished = True
    except BrokenProcessPool:
        raise InputError(
            "a worker process died. Run again with --jobs 1 to see which job stops it."
        ) from None
    finally:
        pool.shutdown(kill_workers=not finished)


def _on_cluster(
    function: Callable[[Item], Outcome], items: Iterable[Item], address: str
) -> Iterator[tuple[int, Outcome]]:
    try:
        import distributed
    except ImportError:
        raise InputError('--scheduler needs Dask: install ratecheck with the extra "dask".') from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(
                f"the Dask scheduler at {address} has had no worker for {_WORKER_SECONDS} s."
            ) from None
        try:
            yield from _drain(
                lambda item: client.submit(function, item, pure=False),
                lambda running: distributed.wait(running, return_when="FIRST_COMPLETED").done,
                items,
                max(16, 4 * sum(client.nthreads().values())),
            )
        except (distributed.KilledWorker, futures.CancelledError, OSError) as error:
            raise InputError(f"the Dask cluster at {address} could not finish a job: {error}") from None
