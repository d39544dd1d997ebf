"""ratecheck verify"""

import argparse
from pathlib import Path

from ratecheck.commands import Subparsers


def register(subparsers: Subparsers) -> argparse.ArgumentParser:
    parser = subparsers.add_parser(
        "verify",
        help="check stored counterexamples and certificates again, exactly",
        description="Check stored evidence without searching. This runs the method files that the claims name.",
    )
    parser.add_argument("results", type=Path, metavar="RESULTS.json")
    return parser


def run(arguments: argparse.Namespace) -> int:
    from ratecheck.checking.stored import read_results
    from ratecheck.checking.verify import Check, stored_claim, verify
    from ratecheck.claims.claim import MATHEMATICS
    from ratecheck.theorems import catalogue

    built_in = {claim.id: claim.as_dict() for claim in catalogue()}
    accepted = rejected = 0
    for result in read_results(arguments.results)[0]:
        checks = list(verify(result, arguments.results.parent))
        # Otherwise a counterexample to one statement could be passed off as refuting a theorem of the notes.
        ours = built_in.get(result.id) if result.file is None and result.sources else None
        is_own_method = ":" in str(result.claim.get("method"))
        compared = [name for name in MATHEMATICS if not (name == "method" and is_own_method)]
        if ours and any(ours.get(name) != result.claim.get(name) for name in compared):
            checks.append(Check("claim", "it is not the statement that the catalogue has under this id"))
        for what, rejection in checks:
            if rejection:
                print(f"REJECTED  {result.id}: {what}: {rejection}")
        failures = sum(check.rejection is not None for check in checks)
        if checks and not failures:
            count = len(result.certificates)
            evidence = (
                "counterexample" if result.counterexample else f"{count} certificate{'s' * (count > 1)}"
            )
            in_floats = result.counterexample and not result.counterexample["exact"]
            print(f"verified  {result.id}: {evidence}{' (the method ran in floats)' if in_floats else ''}")
            if is_own_method:
                claim = stored_claim(result, arguments.results.parent)
                print(f"          with the method in {(claim.file or Path()).parent / str(claim.method)}")
        accepted, rejected = accepted + len(checks) - failures, rejected + failures
    print(
        f"{accepted} verified, {rejected} rejected." if accepted + rejected else "There is nothing to verify."
    )
    return 1 if rejected else 0
