"""The right and the faulty submissions, as source text. The tests and the benchmark share them."""

import re
from pathlib import Path

import tomli

HERE = Path(__file__).parent
RIGHT = (HERE.parents[2] / "examples/grading/class/student-01.py").read_text(encoding="utf-8")


def edited(task, old, new):
    """The right submission with one edit, within one task's answer."""
    start = re.search(rf"^(def )?{task}\b", RIGHT, re.MULTILINE).start()
    answer, gap, rest = RIGHT[start:].partition("\n\n\n")
    answer += gap
    assert old in answer, f"{task} does not hold {old!r}"
    return RIGHT[:start] + answer.replace(old, new, 1) + rest


def _table(name):
    return tomli.loads((HERE / name).read_text(encoding="utf-8"))


CORRECT = {name: f"{RIGHT}\n\n{code}" for name, code in _table("correct.toml").items()}
FAULTY = {
    name: {**fault, "source": edited(fault["task"], fault["old"], fault["new"])}
    for name, fault in _table("faulty.toml").items()
}
