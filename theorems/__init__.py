"""The catalogue. Each module has a `TOPIC` and its `CLAIMS`, and is found without being listed anywhere."""

from ratecheck.theorems._catalogue import NOTES, catalogue, select

__all__ = ["NOTES", "catalogue", "select"]
