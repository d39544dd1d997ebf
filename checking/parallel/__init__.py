"""Running independent jobs here, on every core, or on a Dask cluster."""

import queue
from collections.abc import Callable, Generator, Iterable, Iterator, Sized
from contextlib import AbstractContextManager
from typing import Any, TypeVar

from ratecheck.basics.errors import InputError
from ratecheck.checking.parallel.cluster import on_cluster
from ratecheck.checking.parallel.cores import Backend, on_cores
from ratecheck.checking.parallel.messages import Lost, outcome_of
from ratecheck.checking.parallel.shipping import pack

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_POLL_SECONDS = 1.0


def completed(
    function: Callable[[Item], Outcome],
    items: Iterable[Item],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Iterator[tuple[int, Outcome]]:
    """Each item's position and outcome, as it finishes. `jobs=None` uses every core.

    An item that kills its worker, or cannot reach one, costs only itself: the others finish, and then an
    `InputError` names it. Closing the iterator stops the workers.
    """
    if scheduler is not None:
        backend = on_cluster(scheduler)
    else:
        if jobs is None:
            from joblib import cpu_count

            jobs = cpu_count()
        workers = min(jobs, len(items)) if isinstance(items, Sized) else jobs
        if workers <= 1:
            return enumerate(map(function, items))
        backend = on_cores(workers)
    outcomes = _outcomes(function, items, backend)
    # The workers start now, because a progress bar's thread would rule out forking them.
    next(outcomes)
    return outcomes


def _outcomes(
    function: Callable[[Any], Any], items: Iterable[Any], starting: AbstractContextManager[Backend]
) -> Generator[Any, None, None]:
    """None once the workers are started, and then the positions and outcomes."""
    waiting, running = enumerate(items), dict[Any, tuple[int, str]]()
    finished, losses = queue.SimpleQueue[Any](), dict[int, str]()
    with starting as backend:
        yield None
        while True:
            # Only a few items are in flight, so that memory does not grow with their number.
            window = backend.window()
            while len(running) < window and (entry := next(waiting, None)):
                index, item = entry
                name = f"'{item.id}'" if hasattr(item, "id") else f"job {index + 1}"
                try:
                    future = backend.submit(pack(function, item))
                except Lost as cause:
                    losses[index] = f"{name} {cause}"
                    continue
                running[future] = index, name
                future.add_done_callback(finished.put)
            if not running:
                break
            try:
                future = finished.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            index, name = running.pop(future)
            try:
                yield index, outcome_of(backend.reply(future))
            except Lost as cause:
                losses[index] = f"{name} {cause}"
    if losses:
        raise InputError("\n".join(losses[index] for index in sorted(losses)))
