"""Parsing as much of a file or cell as can be parsed, so that one slip does not cost every task."""

import ast
import re
import textwrap
from collections.abc import Iterator
from typing import NamedTuple

_RUNS_ITS_LINE = re.compile(r"^(\s*)%time\s+(?=\S)")
_MAGIC = re.compile(r"^(\s*)(?:[%!?]|[\w, ]+=\s*[%!]|[\w.]+\?+\s*$|(?:pip3?|conda) install )")
_PASTED = str.maketrans(
    {0xA0: " ", 0x202F: " ", 0x2009: " ", 0x3000: " ", 0x200B: None, 0xFEFF: None, 0x2212: "-"}
    | {0x2018: "'", 0x2019: "'", 0x201C: '"', 0x201D: '"'}
)
_STARTS_BLOCK = re.compile(r"(?!(?:else|elif|except|finally)\b)[^\s#)\]}]")
_RESUMES = re.compile(r"(?:def|class|import|from)\s|@|[\w, ]+(?::.*)?=")
_DEFINED = re.compile(r"^(?:def +|(?=\w+ *=))(\w+)", re.MULTILINE)


class Broken(NamedTuple):
    error: SyntaxError
    names: list[str]  # that the block was meant to define


def parse(text: str) -> Iterator[ast.stmt | Broken]:
    """The top-level statements, and an error in place of each block that is not Python."""
    lines = textwrap.dedent(text.replace("\0", "")).split("\n")
    try:
        yield from _parse_lines(lines, 0, len(lines))
    except SyntaxError:
        yield from _parse_by_block(lines)


def _parse_by_block(lines: list[str]) -> Iterator[ast.stmt | Broken]:
    edges = [number for number, line in enumerate(lines) if _STARTS_BLOCK.match(line)] + [len(lines)]
    start = 0
    while start < len(lines):
        ends = [edge for edge in edges if edge > start]
        resume = next(end for end in ends if end == len(lines) or _RESUMES.match(lines[end]))
        errors = []
        # A string or a bracket can carry a block past a line that looks like the start of another.
        for end in ends:
            try:
                yield from _parse_lines(lines, start, end)
            except SyntaxError as error:
                errors.append(error)
            else:
                start = end
                break
        else:
            yield Broken(errors[ends.index(resume)], _DEFINED.findall("\n".join(lines[start:resume])))
            start = resume


def _parse_lines(lines: list[str], start: int, end: int) -> list[ast.stmt]:
    """Only a line that Python rejects is mended, so a `%` that continues an expression stays."""
    chosen = [""] * start + lines[start:end]
    while True:
        try:
            return ast.parse("\n".join(chosen)).body
        except SyntaxError as error:
            at = min(error.lineno or 1, len(chosen)) - 1
            mended = _mend(chosen[at])
            if mended == chosen[at]:
                raise
            chosen[at] = mended
        except (RecursionError, MemoryError):
            raise SyntaxError("nested too deeply", ("", start + 1, 0, "")) from None


def _mend(line: str) -> str:
    if line.startswith("%pylab"):
        return "from pylab import *"
    if _RUNS_ITS_LINE.match(line):
        return _RUNS_ITS_LINE.sub(r"\1", line)
    if magic := _MAGIC.match(line):
        return f"{magic[1]}pass"
    return line.translate(_PASTED)
