"""LaTeX as MathML that can wrap. Stored LaTeX is untrusted, so only known tags and attributes get through."""

import functools
import html
import re
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markupsafe import Markup, escape

_LONGEST = 6000  # characters
_MACROS = re.compile(r"\\(re)?new|\\def|\\let|\\Declare")  # their expansion has no bound
_TAGS = {
    "mi", "mn", "mo", "mtext", "mspace", "mrow", "mfrac", "msqrt", "mroot", "msub", "msup", "msubsup",
    "munder", "mover", "munderover", "mtable", "mtr", "mtd",
}  # fmt: skip
_ATTRIBUTES = {"stretchy", "form", "mathvariant", "lspace", "rspace", "width", "movablelimits"}
_PLAIN_VALUE = re.compile(r"[a-z]+|0|[0-2](\.\d+)?em")
_SCRIPTS = {"msub", "msup", "msubsup", "munder", "mover", "munderover"}
_RELATIONS, _SIGNS = set("=<>≤≥≠∈≈≰≱≮≯"), set("+−")
_OPENING, _CLOSING = set("([{⟨"), set(")]}⟩")
_LIMITS = {"min", "max"}


@functools.lru_cache(maxsize=4096)
def formula(latex: str) -> Markup:
    """What cannot be typeset is shown as it was written."""
    if len(latex) <= _LONGEST and not _MACROS.search(latex):
        try:
            row = convert_to_element(latex, display="block")[0]
            _refine(row, in_script=False)
            return Markup('<span class="formula">{}</span>').format(_wrapping(list(row)))
        except Exception:  # the converter's errors share no other base
            pass
    return Markup("<code>{}</code>").format(latex)


def _sign(node: Element) -> str:
    """The symbol that a node is, or that it puts scripts on."""
    return _sign(node[0]) if node.tag in _SCRIPTS else html.unescape(node.text or "")


def _refine(parent: Element, *, in_script: bool) -> None:
    """TeX's spacing, where a browser's own differs."""
    before: Element | None = None
    for place, node in enumerate(parent):
        sign, is_script = _sign(node), in_script or (parent.tag in _SCRIPTS and place > 0)
        if node.tag == "msub" and sign in _LIMITS:
            node.tag = "munder"
        elif node.tag == "mo" and sign in _LIMITS:
            node.attrib.update(lspace="0", rspace="0.17em" if parent.tag == "munder" else "0")
            node.set("movablelimits", "false")
        elif node.tag == "mo" and (sign in "‖∇|" or is_script):
            node.attrib.update(lspace="0", rspace="0")
        elif node.tag == "mo" and sign in _RELATIONS | _SIGNS:
            opens = before is None or before.tag == "mspace" or _sign(before) in {*_RELATIONS, *_OPENING, ","}
            node.set("form", "prefix" if opens and sign in _SIGNS else "infix")
        elif node.tag == "mi" and sign.isupper() and "Α" <= sign <= "Ω":
            node.set("mathvariant", "normal")
        _refine(node, in_script=is_script)
        before = node


def _split(nodes: Sequence[Element], signs: set[str]) -> Iterator[list[Element]]:
    """Runs that start at those signs or after a wide space, outside all brackets."""
    run: list[Element] = []
    depth = 0
    for node in nodes:
        sign = _sign(node)
        after_space = bool(run) and run[-1].tag == "mspace" and run[-1].get("width") == "1em"
        if run and depth <= 0 and (after_space or (sign in signs and node.get("form") == "infix")):
            yield run
            run = []
        depth += (sign in _OPENING) - (sign in _CLOSING)
        run.append(node)
    yield run


def _wrapping(nodes: Sequence[Element]) -> Markup:
    """Browsers never break a <math>, so each term gets its own. A line breaks at a relation first."""
    sides = (
        Markup("").join(
            Markup('<math displaystyle="true">{}</math>').format(Markup("").join(map(_written, term)))
            for term in _split(side, _SIGNS)
        )
        for side in _split(nodes, _RELATIONS)
    )
    return Markup("").join(Markup("<span>{}</span>").format(side) for side in sides)


def _written(node: Element) -> Markup:
    tag = node.tag if node.tag in _TAGS else "mrow"
    attributes = "".join(
        f' {name}="{value}"'
        for name, value in node.attrib.items()
        if name in _ATTRIBUTES and _PLAIN_VALUE.fullmatch(value)
    )
    inside = escape(html.unescape(node.text or "")) + Markup("").join(map(_written, node))
    return Markup(f"<{tag}{attributes}>{inside}</{tag}>")
