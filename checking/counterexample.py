"""A confirmed violation as stored data."""

import hashlib
import json
import math
from typing import Any

from ratecheck.checking.confirm import Finding
from ratecheck.claims.expressions import head
from ratecheck.claims.statement import Statement
from ratecheck.problems.exact import Exact, precision
from ratecheck.problems.interpolants import Envelope
from ratecheck.problems.separable import Quadratic


def stored_number(value: Exact) -> dict[str, Any]:
    with precision():
        close = value.approx()
    return {
        "exactly": str(value) if value.enclosure is None else None,
        "about": close if math.isfinite(close) else None,
    }


def record(statement: Statement, finding: Finding) -> dict[str, Any]:
    """The JSON form. All of it follows from `instance`, so `verify` can tell if any part was altered."""
    failed = finding.failed
    assert failed is not None
    relation, instance = statement.conclusions[failed.relation], finding.instance.as_dict()
    return {
        "exact": finding.exact,
        "dimension": finding.instance.problem.dimension,
        "relation": relation.text,
        "index": {relation.loop.index.name: failed.index} if relation.loop else None,
        "between_vectors": head(relation.left) == "norm_2" and relation.op == "==" and relation.right == 0,
        "left": stored_number(failed.left),
        "op": relation.op,
        "right": stored_number(failed.right),
        "values": {name: stored_number(value) for name, value in finding.values.items()},
        "instance": instance,
        # An edit to a part that the run never touches would otherwise leave no trace.
        "digest": hashlib.sha256(json.dumps(instance, sort_keys=True).encode()).hexdigest()[:16],
    }


def size(finding: Finding) -> tuple[bool, int, int]:
    """Orders counterexamples from the most to the least convincing and readable."""
    instance = finding.instance
    digits = sum(map(str.isdigit, str(instance.as_dict())))
    shape = instance.problem.shape
    awkward = 0 if isinstance(shape, Quadratic) else 60 if shape.blur() or isinstance(shape, Envelope) else 10
    return not finding.exact, instance.problem.dimension, digits + instance.horizon + awkward
