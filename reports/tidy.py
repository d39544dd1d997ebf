"""A results file may have been edited. This drops whatever a page or a table could not show."""

import math
from dataclasses import replace

from ratecheck.checking.result import Result

_WORDS = ("title", "topic", "note", "erratum", "corrected_by", "method")
_LARGEST_COUNT = 10**15


def tidy(result: Result) -> Result:
    """Plots and counterexamples are not covered: each is left out where it fails."""
    found = result.counterexample
    if found is not None:
        dimension = found.get("dimension")
        is_size = type(dimension) is int and 0 < dimension < _LARGEST_COUNT
        found = {**found, "exact": found.get("exact") is True, "dimension": dimension if is_size else None}
    share = result.tightness
    return replace(
        result,
        claim={
            key: value for key, value in result.claim.items() if key not in _WORDS or isinstance(value, str)
        },
        counterexample=found,
        tightness=share if share is not None and abs(share) < 1e300 and math.isfinite(share) else None,
        examples=min(max(result.examples, 0), _LARGEST_COUNT),
    )
