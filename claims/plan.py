"""Turning hypotheses into an order of drawing, so that parameters meet them by construction.

Variables are eliminated from last to first. Each keeps the relations that mention no later one, and hands
the earlier ones what they must satisfy for its own range not to be empty.
"""

import functools
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import sympy
from sympy.core.function import AppliedUndef

from ratecheck.claims.expressions import Relation, algebraic, head, names_in, symbol
from ratecheck.claims.isolate import Signs, isolate, known_signs, split
from ratecheck.claims.statement import Statement
from ratecheck.claims.vocabulary import POINTS, RESERVED

_DERIVED_PER_VARIABLE = 12
_OF_THE_PROBLEM = frozenset({*POINTS, "x_star", "f_star", "x_span"})


class Bound(NamedTuple):
    value: sympy.Expr
    strict: bool
    needs_run: bool = False


@dataclass
class Variable:
    name: str
    whole: bool
    lower: list[Bound] = field(default_factory=list)
    upper: list[Bound] = field(default_factory=list)
    curves: list[Relation] = field(default_factory=list)  # relations that could not be solved for it

    @property
    def is_free(self) -> bool:
        return not (self.lower or self.upper or self.curves)


@dataclass(frozen=True)
class Plan:
    before: tuple[Variable, ...]  # drawn before the problem: dim, N, L, mu, B, R, as far as there are such
    after: tuple[Variable, ...]  # drawn after it, in this order
    definitions: dict[str, sympy.Expr]  # parameters that an equality fixes
    conditions: tuple[Relation, ...]  # hypotheses that can only be tested, once all is drawn
    to_confirm: tuple[Relation, ...]  # all hypotheses, the unsaid ones too, but for those in `defining`
    defining: tuple[Relation, ...]  # the equalities that `definitions` solve


def _unsaid(statement: Statement) -> Iterator[Relation]:
    function, N = statement.setting.function, symbol("N")
    constants = function.constants if function else ()
    for name in constants:
        yield Relation(sympy.S.Zero, "<", symbol(name), text=f"0 < {name}")
    if "L" in constants and "mu" in constants:
        yield Relation(symbol("mu"), "<=", symbol("L"), text="mu <= L")
    yield Relation(sympy.S.One, "<=", symbol("dim"), text="1 <= dim")
    if statement.setting.method:
        written = (r.ascending() for r in statement.hypotheses if r.names == {"N"})
        stated = any((r.right == N and r.op != "!=") or (r.left == N and r.op == "==") for r in written)
        least = sympy.Integer(0 if stated else 1)
        yield Relation(least, "<=", N, text=f"{least} <= N")


def needs_run(relation: Relation, statement: Statement) -> bool:
    calls = (node for part in relation.parts for node in part.atoms(AppliedUndef))
    later = any(head(node) == "step" or (head(node) == "iterate" and node.args[0] != 0) for node in calls)
    return later or ("B" in relation.names and statement.vocabulary.measures_subgradients)


def needs_problem(relation: Relation) -> bool:
    return bool(relation.names & _OF_THE_PROBLEM or relation.calls & {"iterate", "step", "f", "grad"})


def _order(statement: Statement) -> tuple[list[str], list[str], int]:
    """The variables before and after the problem, and how many of the latter the run depends on."""
    function, method = statement.setting.function, statement.setting.method
    equalities = [r for r in statement.hypotheses if r.op == "==" and not r.loop]
    defined: dict[str, frozenset[str]] = {}
    for relation in (turned for r in equalities for turned in (r, r.flipped())):
        inputs = names_in(relation.right)
        taken = {*inputs, *defined}.union(*(defined.get(name, ()) for name in inputs))
        if relation.left.is_Symbol and relation.left.name not in taken:
            defined[relation.left.name] = inputs
    # A horizon that is computed, as from an accuracy, has to wait for what it is computed from.
    late_horizon = bool(method and defined.get("N")) and not (function and function.is_construction)
    before = [
        "dim",
        *(["N"] if method and not late_horizon else []),
        *(function.constants if function else ()),
    ]
    own = [*statement.parameters, *(["N"] if late_horizon else [])]
    ordered: dict[str, None] = {}

    def place(names: list[str], visiting: frozenset[str] = frozenset()) -> None:
        for name in sorted(names, key=lambda name: name in defined):
            if name not in visiting:
                place([other for other in own if other in defined.get(name, ())], visiting | {name})
                ordered[name] = None

    closed_forms = [form for form in (statement.objective, statement.start) if form is not None]
    of_problem = frozenset().union(*map(names_in, closed_forms))
    place([name for name in own if name in of_problem])
    place([name for name in own if name in statement.supplied or (name == "N" and method)])
    needed = len(ordered)
    place(own)
    return [*before, *(["R"] if method and function else [])], list(ordered), needed


def _simplified(relation: Relation) -> list[Relation]:
    try:
        return split(Relation(algebraic(relation.left), relation.op, algebraic(relation.right)).ascending())
    except (ValueError, TypeError):  # SymPy refuses to compare what is not real
        return [Relation(sympy.S.One, "<", sympy.S.Zero)]


@functools.lru_cache(maxsize=512)
def plan_for(statement: Statement) -> Plan:
    before, after, needed = _order(statement)
    order = before + after
    hypotheses = [*statement.hypotheses, *_unsaid(statement)]
    conditions = [r for r in hypotheses if r.loop]
    # Each pending relation comes with the hypothesis that it restates; a derived one with None.
    pending: list[tuple[Relation, Relation | None]] = [
        (part, r) for r in hypotheses if not r.loop for part in _simplified(r)
    ]
    signs = known_signs([relation for relation, _ in pending])
    variables: dict[str, Variable] = {}
    definitions: dict[str, sympy.Expr] = {}
    defining: list[Relation | None] = []
    for position, name in reversed(list(enumerate(order))):
        variable = Variable(name, name in statement.whole_numbers)
        mine = [(r, origin) for r, origin in pending if name in r.names]
        pending = [(r, origin) for r, origin in pending if name not in r.names]
        usable: list[tuple[Relation, Relation | None, Relation | None]] = []
        for relation, origin in mine:
            too_early = name in before and needs_problem(relation)
            if too_early or (position < len(before) + needed and needs_run(relation, statement)):
                conditions += [origin] if origin else []
            else:
                usable.append((relation, origin, isolate(relation, name, signs)))
        equality = next((entry for entry in usable if entry[2] and entry[2].op == "=="), None)
        if equality and equality[2] and name not in RESERVED and not variable.whole:
            definitions[name] = equality[2].right
            defining.append(equality[1])
            usable.remove(equality)
            pending += [(part, origin) for r, origin, _ in usable for part in _replaced(r, name, definitions)]
            continue
        for relation, _, solved in usable:
            if solved is None or solved.op == "!=":
                variable.curves.append(relation)
                continue
            bound = Bound(solved.right, solved.op in ("<", ">"), needs_run(solved, statement))
            variable.lower += [bound] if solved.op in (">", ">=", "==") else []
            variable.upper += [bound] if solved.op in ("<", "<=", "==") else []
        pending += [(relation, None) for relation in _non_empty(variable) if not _is_trivial(relation, signs)]
        variables[name] = variable
    conditions += [origin or relation for relation, origin in pending if not _is_trivial(relation, {})]
    return Plan(
        tuple(variables[name] for name in before),
        tuple(variables[name] for name in after if name in variables),
        definitions,
        tuple(dict.fromkeys(conditions)),
        tuple(r for r in hypotheses if r not in defining),
        tuple(r for r in hypotheses if r in defining),
    )


def _replaced(relation: Relation, name: str, definitions: dict[str, sympy.Expr]) -> list[Relation]:
    left, right = (
        side.xreplace({symbol(name): definitions[name]}) for side in (relation.left, relation.right)
    )
    return split(Relation(left, relation.op, right))


def _non_empty(variable: Variable) -> list[Relation]:
    pairs = itertools.islice(itertools.product(variable.lower, variable.upper), _DERIVED_PER_VARIABLE)
    derived = [
        Relation(a.value, "<" if a.strict or b.strict else "<=", b.value) for a, b in pairs if a is not b
    ]
    return [part for r in derived if not needs_problem(r) for part in split(r)]


def _is_trivial(relation: Relation, signs: Signs) -> bool:
    difference = (relation.right - relation.left).xreplace(signs)
    if relation.op in ("<", "<="):
        return bool(difference.is_positive if relation.op == "<" else difference.is_nonnegative)
    return bool(difference.is_zero if relation.op == "==" else difference.is_nonzero)
