"""What student code finds around it: no keyboard, no ratecheck, inert plots, seeded randomness."""

import builtins
import importlib.machinery
import random
import site
import sys
import warnings
from collections.abc import Iterator
from types import ModuleType
from typing import Any

import numpy as np

_DISPLAY_ONLY = {"matplotlib", "mpl_toolkits", "seaborn", "plotly", "IPython", "ipywidgets", "tqdm"}


class InputRequested(BaseException):
    """Not an Exception, so that a loop which asks until it gets an answer ends."""


class _Inert:
    """Accepts whatever is done to a figure or a progress bar."""

    def __init__(self, items: Any = None) -> None:
        self._items = items

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return _WITH_RESULTS.get(name, _Inert())

    def _absorb(self, *_: Any, **__: Any) -> "_Inert":
        return _Inert()

    __call__ = __getitem__ = __setitem__ = __enter__ = _absorb

    def __exit__(self, *_: object) -> None:
        return None

    def __iter__(self) -> Iterator[Any]:
        return iter([_Inert()] if self._items is None else self._items)


def _subplots(nrows: int = 1, ncols: int = 1, *, squeeze: bool = True, **_: Any) -> tuple[_Inert, Any]:
    axes = np.empty((nrows, ncols), dtype=object)
    axes.fill(_Inert())
    return _Inert(), axes.squeeze()[()] if squeeze else axes


_WITH_RESULTS: dict[str, Any] = {
    "subplots": _subplots,
    "tqdm": lambda iterable=None, *_, **__: _Inert(iterable),
    "trange": lambda *bounds, **_: _Inert(range(*bounds)),
}


class _Imports:
    def find_spec(self, name: str, *_: Any) -> importlib.machinery.ModuleSpec | None:
        package = name.partition(".")[0]
        if package == "ratecheck":
            raise ImportError("a submission cannot use ratecheck's own code; write the function yourself")
        if package in _DISPLAY_ONLY:
            return importlib.machinery.ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]
        return None

    def create_module(self, _: object) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module).update(__getattr__=_Inert().__getattr__, **_WITH_RESULTS)


def _refuse_input(*_: object) -> str:
    raise InputRequested


def prepare() -> None:
    sys.meta_path.insert(0, _Imports())
    sys.dont_write_bytecode = True
    sys.setrecursionlimit(3000)
    site.setquit()
    vars(builtins).update(input=_refuse_input, breakpoint=_Inert(), display=_Inert(), get_ipython=_Inert())
    generator = np.random.default_rng
    vars(np.random)["default_rng"] = lambda seed=None: generator(
        random.getrandbits(64) if seed is None else seed
    )


def reset() -> None:
    """Undo what one call may leave behind to trouble the next."""
    random.seed(0)
    np.random.seed(0)
    np.seterr(all="ignore")
    warnings.simplefilter("ignore")
    for name, descriptor in (("stdout", 1), ("stderr", 2)):
        stream = open(descriptor, "w", encoding="utf-8", errors="replace", closefd=False)  # noqa: SIM115
        setattr(sys, name, stream)
