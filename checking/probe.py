"""Making sure that a user's method keeps the contract, before its claim is judged on what it returns."""

import random

import numpy as np

from ratecheck.claims.method import TooLong
from ratecheck.claims.rough_scene import RoughScene
from ratecheck.claims.statement import Statement
from ratecheck.strategies.instances import draw_scene
from ratecheck.strategies.source import Source

_PROBES = 30


def probe(statement: Statement) -> None:
    """Raise `InputError` if the method leaves out x_0, always stops short, or is not repeatable."""
    method = statement.setting.method
    if method is None or method.is_built_in:
        return
    generator = random.Random(0)
    shortfalls = []
    for _ in range(_PROBES):
        try:
            scene = draw_scene(Source(generator.randrange), statement)
            if scene is None or not 0 < scene.instance.horizon <= 20:
                continue
            run, again = np.array(scene.iterates), np.array(RoughScene(statement, scene.instance).iterates)
        except (TooLong, ArithmeticError):
            continue
        x0 = scene.value("x0")
        if not np.allclose(run[0], x0.value, rtol=0, atol=1e-6 * x0.size):
            raise method.fault("does not give x0 first. It must return or yield x_0 ... x_N.")
        if not np.array_equal(run, again, equal_nan=True):
            raise method.fault("gives different iterates for the same input. Seed its random choices.")
        shortfalls.append(scene.missing_iterates)
    if shortfalls and min(shortfalls) > 0:
        raise method.fault("never gives all N + 1 iterates x_0 ... x_N.")
