import hashlib

import numpy as np

from ratecheck.grading.grader import cases_of


def digest(assignment, seed):
    numbers = [
        f"{number + 0:.5g}" if abs(number) > 1e-9 else "0"
        for task in assignment.tasks
        for case in cases_of(task, seed)
        for value in case.values.values()
        if not callable(value)
        for number in np.ravel(value)
    ]
    return hashlib.sha256(" ".join(numbers).encode()).hexdigest()[:12]


def test_the_cases_are_the_same_on_every_machine(built_in):
    # A change here changes students' grades: it belongs in a new release, never in the middle of a course.
    assert (digest(built_in, None), digest(built_in, 0)) == ("49fb93e874ec", "ff794091ebd2")


def test_the_seed_changes_the_hidden_cases(built_in):
    assert len({digest(built_in, seed) for seed in (None, 0, 1)}) == 3


def test_every_sort_of_hidden_case_has_a_visible_one(built_in):
    for task in built_in.tasks:
        assert {case.about for case in cases_of(task, 0)} <= {case.about for case in cases_of(task, None)}
