"""The arguments that every searching command shares."""

import argparse
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeVar

from ratecheck.basics.errors import InputError
from ratecheck.commands import at_least

T = TypeVar("T")


def add_selectors(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "selectors",
        nargs="*",
        metavar="CLAIM",
        help="an id, a source tag, a pattern such as 'hur:*', or a .toml file (default: the whole catalogue)",
    )


def add_effort(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seed", type=at_least(0), default=0, metavar="N", help="the search's seed (default: 0)"
    )
    parser.add_argument(
        "--examples",
        type=at_least(1),
        default=200,
        metavar="N",
        help="instances for each claim (default: 200)",
    )


def add_workers(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--jobs", type=at_least(1), metavar="N", help="processes (default: one for each core)"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")


def require_writable(outputs: Iterable[Path | None], inputs: Iterable[str] = ()) -> None:
    """Fail before the search, not after it."""
    taken = {os.path.realpath(name) for name in inputs if os.path.isfile(name)}
    for path in filter(None, outputs):
        if os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path):
            continue  # such as a pipe
        if os.path.realpath(path) in taken:
            raise InputError(f"{path}: is also given as another input or output, and would be overwritten.")
        taken.add(os.path.realpath(path))
        folder = next(parent for parent in path.absolute().parents if os.path.exists(parent))
        if os.path.isdir(path) or not folder.is_dir() or not os.access(folder, os.W_OK):
            raise InputError(
                f"{path}: cannot be written: it is a folder, or its folder is not a writable one."
            )


def gather(
    jobs: Iterable[tuple[int, T]], total: int, label: str, finish: Callable[[list[T], bool], None]
) -> list[T]:
    """Run the jobs with a progress bar. `finish` gets what is done, and whether that is all, even after Ctrl-C."""
    from ratecheck.reports.terminal import progress

    done: dict[int, T] = {}
    try:
        with progress(total, label) as advance:
            for index, outcome in jobs:
                done[index] = outcome
                advance()
    finally:
        getattr(jobs, "close", lambda: None)()
        outcomes = [done[index] for index in sorted(done)]
        if outcomes:  # an earlier run's files are worth more than empty ones
            finish(outcomes, len(outcomes) == total)
    return outcomes
