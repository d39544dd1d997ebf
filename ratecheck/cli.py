"""The command line. Commands import what they need when they run, so that `--help` is instant."""

import argparse
import importlib
import os
import pkgutil
import sys
from collections.abc import Sequence
from typing import Any

from ratecheck import commands
from ratecheck.basics.errors import InputError

EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130


class _CommandParser(argparse.ArgumentParser):
    """Lets options stand between a command's other arguments, which argparse does only when asked."""

    _mixing = False

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        if self._mixing or self._subparsers is not None:
            return super().parse_known_args(args, namespace)
        self._mixing = True
        try:
            return self.parse_known_intermixed_args(args, namespace)
        finally:
            self._mixing = False


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ratecheck",
        description="Check the theory of gradient methods.",
        epilog="Exit status: 0 when all is as expected, 1 otherwise, 2 for input that cannot be used.",
    )
    parser.add_argument("--version", action="store_true", help="print the version and stop")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", parser_class=_CommandParser)
    for found in pkgutil.iter_modules(commands.__path__):
        if not found.name.startswith("_"):
            module = importlib.import_module(f"{commands.__name__}.{found.name}")
            module.register(subparsers).set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    # The matrices are small: threads only slow them down, and could make results depend on --jobs.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # Hypothesis keeps a cache, by default in whichever folder the command is run from.
    cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    os.environ.setdefault("HYPOTHESIS_STORAGE_DIRECTORY", os.path.join(cache, "ratecheck", "hypothesis"))
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    parser = build_parser()
    arguments = parser.parse_args(argv)
    if arguments.version:
        from importlib.metadata import version

        print(f"ratecheck {version('ratecheck')}")
        return 0
    if not hasattr(arguments, "run"):
        parser.print_help()
        return EXIT_BAD_INPUT
    try:
        return int(arguments.run(arguments))
    except InputError as error:
        print(f"ratecheck: {error}", file=sys.stderr)
        return EXIT_BAD_INPUT
    except KeyboardInterrupt:
        print("ratecheck: interrupted.", file=sys.stderr)
        return EXIT_INTERRUPTED
    except BrokenPipeError:
        # The reader left, as `head` does; without this Python complains again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
