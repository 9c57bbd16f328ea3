"""Several methods in one inventory. In each county, the first that computes a category's pollutant gives it.

The categories are those of `category_of`, which mean the same under every method, so that nothing counts twice.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from gridsurr.inventory.categories import category_of
from gridsurr.inventory.computing.activity import known
from gridsurr.inventory.computing.evaluation import Result
from gridsurr.inventory.computing.method_definition import COUNTY, Source

Claims = dict[tuple[str, str], set[str]]  # by category and pollutant, the counties in which a method settles the tons
_ANY_POLLUTANT = ""


def joined(results: Sequence[Result]) -> list[Result]:
    """One period's results by several methods, each without what an earlier one gives or what another fills in."""
    if len(results) < 2:
        return list(results)
    claims = [_claims(result) for result in results]
    kept = []
    for position, result in enumerate(results):
        earlier = claims[:position]
        later = [_less(claim, claims[position]) for claim in claims[position + 1 :]]
        kept.append(_without(result, earlier, [*earlier, *later]))
    return kept


def _claims(result: Result) -> Claims:
    """Where a method has tons, or has the activity and finds none, or turns a whole category off."""
    rows, claims = result.rows, Claims()
    for term in result.terms:
        counties = claims.setdefault((category_of(term.source.scc), term.pollutant), set())
        counties.update(rows.named(term.tons > 0))
    sources_of: dict[str, list[Source]] = {}
    for source in result.method.sources:
        sources_of.setdefault(category_of(source.scc), []).append(source)
    for category, sources in sources_of.items():
        lacking = {name: set[str]() for source in sources for name in source.pollutants}
        for gap in result.gaps[result.gaps["scc"].map(category_of) == category].itertuples():
            lacking.setdefault(gap.pollutant, set()).update(gap.fips)  # a zero beside a gap settles nothing
        on, off = set[str](), set[str]()
        for source in (source for source in sources if source.activity != COUNTY):
            amount, turned_off = known(rows.table, source.activity, rows.county), _turned_off(result, source)
            active = set(rows.named(amount > 0))
            on |= active - turned_off
            off |= set(rows.named(amount != 0)) & turned_off
            for pollutant in source.pollutants:
                claims[category, pollutant] |= active - turned_off - lacking[pollutant]
        claims[category, _ANY_POLLUTANT] = off - on
    return claims


def _turned_off(result: Result, source: Source) -> set[str]:
    factors = result.context.factors
    return {fips for fips in result.rows.counties if factors.find(f"{source.key}.included", fips).value == 0}


def _less(claims: Claims, taken: Claims) -> Claims:
    """A later method's claims, less what an earlier one has taken. What it turns off fills no gap."""
    return {key: counties - taken.get(key, set()) for key, counties in claims.items() if key[1] != _ANY_POLLUTANT}


def _claimed(claims: Iterable[Claims], scc: str, pollutant: str) -> set[str]:
    keys = [(category_of(scc), name) for name in (pollutant, _ANY_POLLUTANT)]
    return {fips for claim in claims for key in keys for fips in claim.get(key, ())}


def _without(result: Result, tons_taken: Sequence[Claims], gaps_filled: Sequence[Claims]) -> Result:
    counties, terms, yielded = result.context.activity["fips"], [], {}
    for term in result.terms:
        key = term.source.scc, term.pollutant
        if key not in yielded:
            yielded[key] = _claimed(tons_taken, *key)
        if yielded[key]:
            is_taken = counties.isin(yielded[key]).to_numpy()
            term = term._replace(rate=np.where(is_taken, 0.0, term.rate), tons=np.where(is_taken, 0.0, term.tons))
        terms.append(term)
    figures = result.inventory[["fips", "scc", "pollutant"]].to_numpy().tolist()
    is_kept = np.array([fips not in yielded[scc, pollutant] for fips, scc, pollutant in figures], bool)
    left = [
        tuple(sorted(set(gap.fips) - _claimed(gaps_filled, gap.scc, gap.pollutant))) for gap in result.gaps.itertuples()
    ]
    gaps = result.gaps.assign(fips=left)[np.array([bool(counties) for counties in left], bool)]
    return replace(result, terms=terms, inventory=result.inventory[is_kept], gaps=gaps, yielded=yielded)
