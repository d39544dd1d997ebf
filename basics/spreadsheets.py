"""Keeping users' text from being run as a spreadsheet formula."""


def as_text(cell: str) -> str:
    """The cell, quoted with an apostrophe if a spreadsheet would evaluate it."""
    dangerous = cell.startswith(("\t", "\r")) or cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if dangerous else cell
