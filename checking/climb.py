"""The second stage of the search: climbing from the best instances, off the grids that Hypothesis draws from.

A bound that is false by one part in a thousand fails only in a narrow range of kinks and steps.
"""

import math
import random
from collections import defaultdict
from collections.abc import Iterator, Sequence

from flint import fmpq

from ratecheck.checking.trials import Trial, Trials
from ratecheck.problems.exact import Rational, to_float
from ratecheck.problems.rationals import nearby
from ratecheck.strategies import grids
from ratecheck.strategies.grids import Grid, Kind
from ratecheck.strategies.source import Source, Tape

_STARTS = 8
_LONG, _FAR = (11, 15, 23, 31), 200  # steps
_NEAR, _EXTRA_ROUNDS = 0.1, 12
_LARGEST_SIZE, _LARGEST_ODDS = 1e9, 1e12
_SMALL = {
    grids.DIMENSION: (fmpq(0), fmpq(1)),
    grids.COUNT: tuple(count for count in grids.COUNT.values if count < 25),
}


def _stepped(grid: Grid, value: Rational, step: float) -> Rational:
    """The value moved by `step` on a logarithmic scale, which for a share is that of its odds."""
    digits = 3 + max(0, round(-math.log10(abs(step) + 1e-12)))
    factor = math.exp(max(-20.0, min(step, 20.0)))
    if grid.kind is Kind.COUNT:
        move = round((int(value) + 1) * (factor - 1)) or (1 if step > 0 else -1)
        return fmpq(max(0, min(int(value) + move, 1500)))
    if grid.kind is Kind.SIZE:
        moved = to_float(value) * factor if value else (step if grid.ends[0] < 0 else abs(step)) / 10
        return nearby(moved, digits) if 1 / _LARGEST_SIZE < abs(moved) < _LARGEST_SIZE else value
    low, high = grid.ends
    if value in (low, high):
        inward = nearby(min(abs(step), 2.0) / 4, 2)
        return value + (inward if value == low else -inward) * (high - low)
    odds = nearby(min(max(to_float(value / (1 - value)) * factor, 1 / _LARGEST_ODDS), _LARGEST_ODDS), digits)
    return min(max(odds / (1 + odds), low), high)


def _jumped(grid: Grid, generator: random.Random) -> Rational:
    if grid.kind is Kind.SHARE and generator.random() < 0.5:
        return generator.choice(grid.ends)
    return generator.choice(grid.values)


def mutated(tape: Tape, generator: random.Random) -> Tape:
    """The tape with a few choices left to be drawn again, and a few numbers nudged off their grids."""
    changed = dict(tape)
    for name in generator.sample(list(tape), min(len(tape), 4)):
        grid, value = changed.pop(name)
        if grid.kind is not Kind.CHOICE and generator.random() < 0.6:
            changed[name] = grid, _stepped(grid, value, generator.gauss(0, 0.5))
    return changed


class _Climber:
    """Coordinate search with a step for each choice, which grows while it pays and reverses when it does not."""

    def __init__(self, trials: Trials, relation: int, start: Trial, *, moderate: bool) -> None:
        self.moderate = moderate
        self.trials, self.relation, self.best = trials, relation, start
        self.steps: dict[str, float] = defaultdict(lambda: trials.random.choice((-0.5, 0.5)))
        self.promise: dict[str, float] = defaultdict(lambda: 1.0)  # how often to try each choice
        self.useful: dict[str, None] = {}  # the lengths that the score depends on
        self.frozen: set[str] = set()
        self.anchor = start.tape  # where the last pattern move began

    @property
    def score(self) -> float:
        return self.best.score(self.relation)

    def _try(self, changes: dict[str, Rational]) -> float:
        """Move if the change is no worse, and return the gain."""
        tape = self.best.tape
        if self.frozen & changes.keys():
            return -1.0
        if self.moderate and not all(tape[name][0].is_moderate(value) for name, value in changes.items()):
            return -1.0
        given = {**tape, **{name: (tape[name][0], value) for name, value in changes.items()}}
        trial = self.trials.attempt(_ModerateSource(self.trials.random.randrange, given))
        if trial is None:
            return -1.0
        gain = trial.score(self.relation) - self.score
        if gain > 1e-13 or (gain >= -1e-13 and trial.work <= self.best.work):
            self.best = trial
        return gain

    def climb(self, work: float) -> None:
        generator, limit = self.trials.random, self.trials.work + work
        while self.best.tape and self.trials.work < limit and self.trials.violation is None:
            if generator.random() < 0.15 and self._follow_ridge():
                continue
            if generator.random() < 0.08 and self._stretch():
                continue
            names = list(self.best.tape)
            name = generator.choices(names, [self.promise[name] for name in names])[0]
            grid, value = self.best.tape[name]
            jump = grid.kind is Kind.CHOICE or generator.random() < 0.2
            moved = _jumped(grid, generator) if jump else _stepped(grid, value, self.steps[name])
            self.trials.work += 1
            gain = self._try({name: moved}) if moved != value else -1.0
            improved, idle = gain > 1e-13, abs(gain) <= 1e-13
            if not idle and grid.kind is Kind.SIZE:
                self.useful[name] = None
            if not jump:
                step = self.steps[name] * (2.0 if improved else -1.0 if idle else -0.5)
                self.steps[name] = math.copysign(min(max(abs(step), 1e-7), 4.0), step)
            self.promise[name] = 3.0 if improved else max(0.05, self.promise[name] * (0.25 if idle else 0.7))

    def _stretch(self) -> bool:
        """Change the horizon together with a length, since the worst kink or step shrinks as N grows."""
        generator, tape = self.trials.random, self.best.tape
        names = [name for name in self.useful if name in tape]
        if not names or tape.get("N", (None,))[0] is not grids.COUNT:
            return False
        step = generator.choice((0.7, 0.7, 0.35, -0.35))
        name, power = generator.choice(names), generator.choice((-1, -1, -0.5, 1))
        for _ in range(4):
            tape = self.best.tape
            if (
                self._try({"N": _stepped(*tape["N"], step), name: _stepped(*tape[name], power * step)})
                <= 1e-13
            ):
                break
        return True

    def _follow_ridge(self) -> bool:
        """Repeat the net move of several numbers at once, which no single one of them could make alone."""
        changes = {}
        for name, (grid, value) in self.best.tape.items():
            earlier_grid, earlier = self.anchor.get(name, (None, value))
            if earlier_grid is grid and grid.kind in (Kind.SIZE, Kind.SHARE) and earlier != value:
                if grid.kind is Kind.SIZE and earlier * value > 0:
                    changes[name] = _stepped(grid, value, math.log(to_float(value / earlier)))
                elif grid.kind is Kind.SHARE and earlier * value * (1 - earlier) * (1 - value) > 0:
                    odds = value * (1 - earlier) / (earlier * (1 - value))
                    changes[name] = _stepped(grid, value, math.log(to_float(odds)))
        here = self.best.tape
        if len(changes) > 1 and self._try(changes) <= 1e-13:
            self.anchor = here
        return len(changes) > 1


class _ModerateSource(Source):
    """Random, but in few dimensions and steps, where an instance is cheap and worst cases usually live."""

    def options(self, name: str, grid: Grid) -> Sequence[Rational]:
        return _SMALL.get(grid) or grid.moderate


def climb(trials: Trials, work: float, *, persist: bool = False) -> None:
    """Spend about `work` oracle calls: a third on fresh starts, the rest on fewer and fewer climbers."""
    limit = trials.work + work / 3
    while trials.work < limit and trials.violation is None:
        trials.attempt(_ModerateSource(trials.random.randrange))
    open_to_climb = [i for i, relation in enumerate(trials.statement.conclusions) if relation.op != "=="]
    for relation in open_to_climb:
        share = work / 3 / math.sqrt(len(open_to_climb))
        # As a step goes to zero, many bounds become equalities, and would draw every climber away.
        moderate = _race(trials, relation, _starts(trials, relation, moderate=True), share, moderate=True)
        others = _starts(trials, relation, moderate=False)[: 3 - len(moderate)]
        _race(trials, relation, moderate + others, share, moderate=False)
        for start in moderate if persist else ():
            _persist(_Climber(trials, relation, start, moderate=False), share)


def climb_long(trials: Trials, work: float) -> None:
    """Start afresh at horizons of some tens. Short runs always score better at first, and would crowd these out."""
    limit, found = trials.work + work / 2, []
    while trials.work < limit and trials.violation is None:
        horizon = {"N": (grids.COUNT, fmpq(trials.random.choice(_LONG)))}
        found.append(trials.attempt(_ModerateSource(trials.random.randrange, horizon)))
    for relation in range(len(trials.leaders)):
        ranked = sorted(filter(None, found), key=lambda trial: -trial.score(relation))
        starts = [trial for trial in ranked if not trial.readings[relation].close][:3]
        _race(trials, relation, starts, work / 2 / len(trials.leaders), moderate=True)


def climb_far(trials: Trials, work: float) -> None:
    """Carry the best runs to long horizons, where a method may do what it does not do in its first steps."""
    for relation, leaders in enumerate(trials.leaders):
        runs = [trial for trial in leaders.values() if trial.tape.get("N", (None,))[0] is grids.COUNT]
        best = {trial.family: trial for trial in sorted(runs, key=lambda trial: trial.score(relation))}
        stretched = (far for trial in best.values() for far in _stretched(trials, trial))
        starts = sorted(stretched, key=lambda trial: -trial.score(relation))[:2]
        for start in starts:
            climber = _Climber(trials, relation, start, moderate=False)
            climber.frozen = {"N", "dim"}
            climber.climb(work / len(starts) / len(trials.leaders))


def _stretched(trials: Trials, trial: Trial) -> Iterator[Trial]:
    """The trial at a long horizon: as it is, and with its kinks or its pull shrunk to match."""
    far = {**trial.tape, "N": (grids.COUNT, fmpq(_FAR)), "dim": (grids.DIMENSION, fmpq(0))}
    shrink = fmpq(2 * trial.instance.horizon + 1, 2 * _FAR + 1)
    shrunk = {
        name: (grid, value * shrink)
        for name, (grid, value) in far.items()
        if "knot" in name or name == "pull"
    }
    for tape in (far, {**far, **shrunk})[: 1 + bool(shrunk)]:
        if trials.violation is None and (found := trials.attempt(Source(given=tape))):
            yield found


def _persist(climber: _Climber, work: float) -> None:
    """Go on while the bound is near and getting nearer, but not yet within reach of rounding."""
    earlier = [-math.inf] * 2
    for _ in range(_EXTRA_ROUNDS):
        if not -_NEAR < climber.score < -1e-5 or climber.score < 0.9 * earlier[-2]:
            return
        earlier.append(climber.score)
        climber.climb(work)


def _race(trials: Trials, relation: int, starts: list[Trial], work: float, *, moderate: bool) -> list[Trial]:
    """Halve the field after each round, and return the winner."""
    climbers = [_Climber(trials, relation, start, moderate=moderate) for start in starts]
    rounds = len(climbers).bit_length()
    for _ in range(rounds):
        for climber in climbers:
            climber.climb(work / rounds / len(climbers))
        # One that sits exactly on the bound has usually found a trivial equality, and is stuck there.
        climbers.sort(key=lambda climber: (climber.best.readings[relation].close, -climber.score))
        del climbers[max(1, len(climbers) // 2) :]
    return [climber.best for climber in climbers]


def _starts(trials: Trials, relation: int, *, moderate: bool) -> list[Trial]:
    """The best instance of each family first, so that no one family takes every start."""
    leaders = (trial for trial in trials.leaders[relation].values() if trial.is_moderate == moderate)
    ranks: dict[object, int] = defaultdict(int)
    order = []
    for place, trial in enumerate(sorted(leaders, key=lambda trial: -trial.score(relation))):
        kind = (trial.family, trial.readings[relation].close)
        order.append((ranks[kind] + (2 if kind[1] else 0) + (trial.work > 300), place, trial))
        ranks[kind] += 1
    return [trial for *_, trial in sorted(order, key=lambda entry: entry[:2])[:_STARTS]]
