"""Whether verdicts depend on the seed. Run `python benchmarks/seeds.py FIRST LAST [CLAIM ...]`."""

import os
import sys

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import ratecheck


def flaw(result: ratecheck.Result) -> str | None:
    found = result.counterexample
    if not result.as_expected:
        return f"{result.verdict}. {' '.join(result.notes)}"
    if found and not (found["exact"] and found["dimension"] <= 2):
        return "its counterexample is inexact, or has more than two dimensions"
    return f"only {result.examples} examples" if not found and result.examples < 200 else None


def main(first: str, last: str, *selectors: str) -> int:
    total = 0
    for seed in range(int(first), int(last) + 1):
        results = ratecheck.check(*selectors, seed=seed, jobs=None)
        flaws = [f"  {result.id}: {flaw(result)}" for result in results if flaw(result)]
        print(
            f"seed {seed}: {len(results) - len(flaws)} of {len(results)} as expected",
            *flaws,
            sep="\n",
            flush=True,
        )
        total += len(flaws)
    return int(total > 0)


if __name__ == "__main__":
    raise SystemExit(main(*sys.argv[1:]))
