"""Stand-ins for plots and progress bars: they cost no time, and need not be installed."""

import builtins
import dis
import sys
from collections.abc import Iterable, Iterator
from types import ModuleType
from typing import Any

import numpy as np

PACKAGES = {"matplotlib", "mpl_toolkits", "pylab", "seaborn", "plotly", "IPython", "ipywidgets", "tqdm"}
_PLOT_COMMANDS = (
    *("plot", "semilogx", "semilogy", "loglog", "scatter", "contour", "contourf", "figure", "subplot"),
    *("subplots", "xlabel", "ylabel", "xlim", "ylim", "title", "legend", "grid", "show", "savefig", "plt"),
    *("axis", "axes", "axhline", "axvline", "hlines", "vlines", "xscale", "yscale", "xticks", "yticks"),
    *("clf", "cla", "close", "gca", "gcf", "draw", "pause", "ion", "ioff", "tight_layout", "suptitle"),
    *("annotate", "text", "arrow", "quiver", "bar", "hist", "stem", "errorbar", "fill", "fill_between"),
    *("imshow", "pcolormesh", "colorbar", "clabel", "cm", "rc", "rcParams", "style", "subplots_adjust"),
)


class Inert:
    """Accepts whatever is done to a figure or a progress bar."""

    def __init__(self, items: Iterable[Any] | None = None) -> None:
        self._items = items

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return _WITH_RESULTS.get(name, Inert())

    def _absorb(self, *_: Any, **__: Any) -> "Inert":
        return Inert()

    __call__ = __getitem__ = __setitem__ = __neg__ = _absorb
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __rtruediv__ = _absorb

    def __format__(self, _: str) -> str:
        return ""

    def __enter__(self) -> "Inert":
        return self

    def __exit__(self, *_: object) -> None:
        return None

    def __iter__(self) -> Iterator[Any]:
        if self._items is not None:
            return iter(self._items)
        # As many as the caller unpacks, be it `line, = plot(...)` or `low, high = ylim()`.
        caller = sys._getframe(1)
        operation, count = caller.f_code.co_code[caller.f_lasti : caller.f_lasti + 2]
        return iter([Inert()] * (count if dis.opname[operation] == "UNPACK_SEQUENCE" else 1))


class _ProgressBar(Inert):
    def __call__(self, iterable: Any = None, *_: Any, **__: Any) -> Inert:
        return Inert(iterable)


def _subplots(nrows: int = 1, ncols: int = 1, *, squeeze: bool = True, **_: Any) -> tuple[Inert, Any]:
    axes = np.empty((nrows, ncols), dtype=object)
    for cell in np.ndindex(nrows, ncols):
        axes[cell] = Inert()
    return Inert(), axes.squeeze()[()] if squeeze else axes


_WITH_RESULTS: dict[str, Any] = {
    "subplots": _subplots,
    "tqdm": _ProgressBar(),
    "tqdm_notebook": _ProgressBar(),
    **dict.fromkeys(("trange", "tnrange"), lambda *bounds, **_: Inert(range(*bounds))),
    "tenumerate": lambda iterable, start=0, **_: enumerate(iterable, start),
}


def furnish(module: ModuleType) -> None:
    names = {name: getattr(Inert(), name) for name in (*_PLOT_COMMANDS, *_WITH_RESULTS)}
    if module.__name__.endswith("pylab"):  # which also brings NumPy's names
        for source in (np, np.random, np.linalg):
            public = [name for name in source.__all__ if name in vars(source) and not name.startswith("_")]
            names |= {name: vars(source)[name] for name in public}
        names |= {name: getattr(builtins, name) for name in ("abs", "bool", "max", "min", "pow", "round")}
        names |= {"np": np, "numpy": np}
    vars(module).update(names, __getattr__=Inert().__getattr__)
