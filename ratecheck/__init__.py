"""Check the theory of gradient methods.

Names load on first use, so that the command line and the pytest plugin start without NumPy or SymPy.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ratecheck.basics.errors import InputError
    from ratecheck.claims.claim import Claim
    from ratecheck.claims.files import load_claims

_HOMES = {
    "Claim": "claims.claim",
    "InputError": "basics.errors",
    "load_claims": "claims.files",
}

__all__ = ["Claim", "InputError", "load_claims"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ratecheck' has no attribute '{name}'")
    return getattr(importlib.import_module(f"ratecheck.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
