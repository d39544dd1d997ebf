"""Reading a method's step coefficients by running it, or finding that it has none."""

import enum
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from flint import arb, fmpq

from ratecheck.checking.worst.forms import Number, OutOfScope, Vector
from ratecheck.checking.worst.model import MOST_UNKNOWNS, TooLarge
from ratecheck.checking.worst.opaque import NOT_LINEAR, ROUNDING, UNEVEN, Entry, Hidden, Stop, Watch
from ratecheck.checking.worst.unfloated import unfloated
from ratecheck.claims.method import Method
from ratecheck.claims.statement import Statement
from ratecheck.problems.arithmetic import Array
from ratecheck.problems.exact import Exact, watching

_MOST_CALLS = 4 * MOST_UNKNOWNS
_AGREEMENT = 1e-10
# Probes as (dimension, size of the start, size of the answers). Odd sizes find clipping and stopping tests.
_PLAIN_PROBES = ((1, 1.0, 1.0), (3, 1.0, 1.0), (101, 1.0, 1.0))
_SIZES = (1e-100, 1e-14, 1e-7, 1e-3, 0.03, 0.3, 10.0, 1e4, 1e100)
_WIDE_PROBES = (
    *((dimension, size, size) for size in _SIZES for dimension in (1, 3)),
    *((2, 1.0, size) for size in _SIZES),
    *((dimension, 1.0, 1.0) for dimension in (1, 1, 1, 1, 2, 2, 5, 200)),
)


class Reading(enum.Enum):
    OPAQUE = enum.auto()  # from a run that could not look at its coordinates
    FLOATS = enum.auto()  # from a run in floats, and borne out by random probes
    GUESSED = enum.auto()  # the steps along one branch of a method that is not fixed-step


class NotFixedStep(OutOfScope):
    def about(self, method: Method) -> str:
        return f"{method.name} is not a fixed-step method: it {self}."


class Unreadable(NotFixedStep):
    """It may be fixed-step but for its rounding, as a method in single precision is."""

    def about(self, method: Method) -> str:
        return f"The steps of {method.name} could not be read: it {self}."


@dataclass(frozen=True)
class Trace:
    """Unknown 0 is the start, and unknown k the answer to call k - 1."""

    calls: list[tuple[str, Vector]]
    iterates: list[Vector]
    reading: Reading
    doubt: NotFixedStep | None = None  # why the reading is only a guess


class _Run:
    """One run, whose oracles give the answers that `answer` makes up and remember what they were asked."""

    def __init__(
        self, statement: Statement, answer: Callable[[int], Array], value: Callable[[], Any]
    ) -> None:
        self.statement, self.answer, self.value = statement, answer, value
        self.calls: list[tuple[str, Array]] = []
        self.asked = 0

    def _oracle(self, name: str) -> Callable[..., Any]:
        def ask(x: Any) -> Any:
            self.asked += 1
            if self.asked > _MOST_CALLS:
                raise Stop
            if name == "f":
                return self.value()
            if name == "project" and not self.statement.setting.has_set:
                return np.array(x)
            self.calls.append((name, np.array(x)))
            return self.answer(len(self.calls))

        return ask

    def iterates(self, method: Method, scalars: Mapping[str, Any], horizon: int) -> list[Array] | None:
        """None if the run did not finish."""
        oracles = {name: self._oracle(name) for name in ("f", "grad", "project")}
        try:
            with np.errstate(all="ignore"), warnings.catch_warnings():
                warnings.simplefilter("ignore")
                iterates = method.run({**oracles, **scalars}, self.answer(0), horizon)
        except (Stop, SystemExit):
            return None
        except Exception:
            if method.is_built_in:
                raise
            return None
        return iterates + iterates[-1:] * (horizon + 1 - len(iterates))


def trace(statement: Statement, scalars: Mapping[str, Any], horizon: int) -> Trace:
    """Raises `NotFixedStep`, unless there is at least a guess. `scalars` are exact numbers or ints."""
    method = statement.setting.method
    assert method is not None
    if "line_search" in method.arguments:
        raise NotFixedStep("uses a line search")
    if horizon > MOST_UNKNOWNS:
        raise TooLarge
    if method.is_built_in:
        return _opaque(statement, method, scalars, horizon, 1) or _refuse("asks its oracles too often")
    floats = {name: value.approx() if isinstance(value, Exact) else value for name, value in scalars.items()}
    try:
        found = (
            _opaque(statement, method, scalars, horizon, 2)
            or _opaque(
                statement,
                lenient := replace(method, function=unfloated(method.function)),
                scalars,
                horizon,
                2,
            )
            or _opaque(statement, lenient, floats, horizon, 2)
        )
        if found is not None:
            return found if _agrees(found, statement, floats, _PLAIN_PROBES) else _refuse(UNEVEN)
        found = _in_floats(statement, floats, horizon, 1.0)
        if found and _agrees(found, statement, floats, _WIDE_PROBES):
            return found
        raise Unreadable("runs only on floats, and there it is not fixed-step to ten digits")
    except NotFixedStep as refusal:
        # A stopping test or a safeguard leaves the usual steps, and a worst case of those is worth a try.
        for size in (1.0, 2.0**-10):
            guess = _in_floats(statement, floats, horizon, size)
            if guess and _agrees(guess, statement, floats, ((9, size, size),)):
                return replace(guess, reading=Reading.GUESSED, doubt=refusal)
        raise


def _refuse(reason: str) -> Trace:
    raise NotFixedStep(reason)


def _opaque(
    statement: Statement, method: Method, scalars: Mapping[str, Any], horizon: int, dimension: int
) -> Trace | None:
    """None if the method cannot run on opaque coordinates."""
    with watching() as leaks:
        watch = Watch(leaks)
        leaks.converted = any(isinstance(value, float) for value in scalars.values())

        def answer(index: int) -> Array:
            unknown = Vector.unknown(index)
            return np.array([Entry(watch, axis, unknown) for axis in range(dimension)], dtype=object)

        run = _Run(statement, answer, lambda: Hidden(watch))
        iterates = run.iterates(method, scalars, horizon)
    if watch.refusal:
        raise NotFixedStep(watch.refusal)
    if iterates is None or watch.wants_floats:
        return None
    calls = [(name, _combination(x, dimension)) for name, x in run.calls]
    return Trace(calls, [_combination(x, dimension) for x in iterates], Reading.OPAQUE)


def _combination(x: Array, dimension: int) -> Vector:
    if x.shape != (dimension,) or not all(type(entry) is Entry for entry in x):
        raise NotFixedStep(NOT_LINEAR)
    first: Vector = x[0].vector
    for axis, entry in enumerate(x):
        terms = entry.vector.terms
        alike = terms.keys() == first.terms.keys() and all(
            _alike(c, first.terms[k]) for k, c in terms.items()
        )
        if entry.axis != axis or not alike:
            raise NotFixedStep(UNEVEN)
    return first


def _alike(a: Number, b: Number) -> bool:
    if isinstance(a, arb) and isinstance(b, arb):
        return a is b or bool(a.mid() == b.mid())
    return bool(a == b)


def _in_floats(statement: Statement, scalars: Mapping[str, Any], horizon: int, size: float) -> Trace | None:
    """With the unknowns as the axes of a space that has room for all, coordinates are coefficients."""
    axes = size * np.eye(_MOST_CALLS + 1)
    run = _Run(statement, lambda index: axes[index].copy(), lambda: size * size / (1 + run.asked) - run.asked)
    iterates = run.iterates(statement.setting.method, scalars, horizon)  # type: ignore[arg-type]
    points = [*(x for _, x in run.calls), *(iterates or ())]
    if iterates is None or any(x.shape != axes[0].shape or not np.isfinite(x).all() for x in points):
        return None
    if any(x[index:].any() for index, (_, x) in enumerate(run.calls, 1)):
        return None
    if any(x[len(run.calls) + 1 :].any() for x in iterates):
        return None
    balls: dict[float, Number] = {
        1.0: fmpq(1)
    }  # one object for each float, so that equal points are seen to be

    def combination(x: Array) -> Vector:
        entries = {int(index): float(x[index]) / size for index in np.flatnonzero(x)}
        return Vector({k: balls.setdefault(c, arb(c, abs(c) * ROUNDING)) for k, c in entries.items()})

    return Trace(
        [(name, combination(x)) for name, x in run.calls], [*map(combination, iterates)], Reading.FLOATS
    )


def _agrees(
    found: Trace,
    statement: Statement,
    scalars: Mapping[str, Any],
    probes: tuple[tuple[int, float, float], ...],
) -> bool:
    """Whether the real method, given random answers in floats, goes where the trace says."""
    vectors = [*(x for _, x in found.calls), *found.iterates]
    coefficients = np.zeros((len(vectors), len(found.calls) + 1))
    for row, vector in zip(coefficients, vectors, strict=True):
        row[list(vector.terms)] = [float(c) for c in vector.terms.values()]
    generator = np.random.default_rng(0)
    for dimension, start, size in probes:
        answers = generator.standard_normal((len(found.calls) + 1, dimension))
        answers[0] *= start
        answers[1:] *= size
        run = _Run(statement, lambda index, rows=answers: rows[index].copy(), generator.standard_normal)  # type: ignore[misc]
        iterates = run.iterates(statement.setting.method, scalars, len(found.iterates) - 1)  # type: ignore[arg-type]
        if iterates is None or [name for name, _ in run.calls] != [name for name, _ in found.calls]:
            return False
        points = [*(x for _, x in run.calls), *iterates]
        if any(x.shape != (dimension,) for x in points):
            return False
        allowed = _AGREEMENT * np.maximum.accumulate(np.abs(coefficients) @ np.abs(answers))
        if (np.abs(np.array(points, dtype=float) - coefficients @ answers) > allowed).any():
            return False
        if np.isnan(points).any() and np.isfinite(allowed).all():
            return False
    return True
