"""One test for each claim of the catalogue."""

import csv
from pathlib import Path

import pytest

from ratecheck import check
from ratecheck.checking.power.measure import mutants_of, try_mutant
from ratecheck.checking.verify import verify
from ratecheck.theorems import NOTES, catalogue, select

with (Path(__file__).parent / "data" / "source-tags.tsv").open() as table:
    EXPECTED = {row["source"]: row["expected"] for row in csv.DictReader(table, delimiter="\t")}


@pytest.mark.parametrize("claim", catalogue(), ids=lambda claim: claim.id)
def test_claim(claim, tmp_path):
    results = check(claim)
    (result,) = results
    assert result.as_expected, repr(results)
    assert [rejection for _, rejection in verify(result, tmp_path) if rejection] == []
    if result.counterexample:
        assert result.counterexample["exact"] and result.counterexample["dimension"] <= 2
    else:
        assert result.examples >= 200
        # The check could have failed: the same search refutes a false neighbour of the claim.
        mutants = (
            try_mutant(*mutant, seed=0, examples=200) for mutant in mutants_of(claim, result.tightness)
        )
        assert any(mutant.status == "refuted" for mutant in mutants)


def test_every_statement_of_the_notes_is_cited_with_its_verdict():
    assert {tag: {claim.expect for claim in select([tag])} for tag in EXPECTED} == {
        tag: {verdict} for tag, verdict in EXPECTED.items()
    }


def test_claims_have_unique_ids_and_titles_and_known_sources():
    claims = catalogue()
    assert len({claim.id for claim in claims}) == len({claim.title for claim in claims}) == len(claims)
    assert {source.partition(":")[0] for claim in claims for source in claim.sources} == set(NOTES)


def test_every_erratum_has_a_kind_and_a_correction_that_holds():
    held = {claim.id for claim in catalogue() if claim.expect == "held"}
    errata = [claim for claim in catalogue() if claim.expect == "violated"]
    assert errata
    assert [
        claim.id for claim in errata if not (claim.erratum and claim.note and claim.corrected_by in held)
    ] == []
