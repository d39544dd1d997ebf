"""The sentence that says exactly what a certificate covers."""

from collections.abc import Mapping, Sequence

from ratecheck.checking.worst.cases import Case
from ratecheck.checking.worst.runs import Reading
from ratecheck.checking.worst.scene import GramScene
from ratecheck.problems.exact import Rational


def listed(values: Mapping[str, Rational]) -> str:
    first = ("N", "L", "mu", "B", "R")
    order = sorted(values, key=lambda name: (first.index(name) if name in first else len(first), name))
    return ", ".join(f"{name} = {values[name]}" for name in order)


def scope(scene: GramScene, place: int, factor: Rational, cases: Sequence[Case]) -> str:
    setting, relation = scene.statement.setting, scene.statement.conclusions[place]
    claim = relation.text + (f" for each {relation.loop.index} in its range" if relation.loop else "")
    if scene.is_partial:
        claim += ", wherever it is defined,"
    if factor != 1:
        moved = next((f" once {case.moved}" for case in cases if case.moved), "")
        claim += f", with the bound multiplied by {factor}{moved},"
    subjects = []
    if setting.function:
        everywhere = " on the whole space" if setting.only_on_set else ""
        subjects.append(
            f"every function that is {setting.function.description}{everywhere} and has a minimiser"
        )
    if setting.has_set:
        subjects.append("every closed convex set")
    if setting.method:
        inside = " in the set" if setting.has_set and not setting.starts_anywhere else ""
        subjects.append(f"every start{inside}")
    subjects += [
        f"every {name}{' in the set' * (name == 'z' and setting.has_set)}"
        for name in "xyz"
        if name in scene.statement.names
    ]
    sentence = f"{claim} holds" + (f" at {listed(scene.fixed)}" if scene.fixed else "")
    sentence += f"{', for ' + ', '.join(subjects) if subjects else ''}, in every dimension"
    conditions = [
        *dict.fromkeys(r.text for r in scene.plan.defining),
        *dict.fromkeys(given.text for given in scene.givens),
    ]
    conditions = [text for text in conditions if "R" not in scene.fixed or text != f"R == {scene.fixed['R']}"]
    sentence += f", given {' and '.join(conditions)}." if conditions else "."
    if setting.method and scene.steps:
        sentence += f" The method is {setting.method.name}"
        if scene.steps.reading is Reading.FLOATS:
            sentence += (
                ", taken to be the fixed steps that a run in floats showed; random probes found no branch, "
                "which does not prove that there is none"
            )
        elif not setting.method.is_built_in:
            sentence += ", with the steps that it took when traced"
        sentence += (
            ", and weights on x[0] that are 1 up to rounding count as 1." if scene.rounded_start else "."
        )
    return sentence
