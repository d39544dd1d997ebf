"""Auditing a user's own objective: its gradient, its convexity and its constants."""

from ratecheck.checking.audit.api import audit
from ratecheck.checking.audit.report import Audit, Fault

__all__ = ["Audit", "Fault", "audit"]
