"""A model run's scenario: each source's tons times the factor of the most specific row of a table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gridsurr.emissions.matching import distinct
from gridsurr.emissions.naming import multiplied
from gridsurr.emissions.summing import stake
from gridsurr.errors import count, listing
from gridsurr.inventory.projection.growth import Rule, Rules
from gridsurr.notes import Notes
from gridsurr.tables import coded


def scaled(sources: pd.DataFrame, rules: Sequence[Rule], notes: Notes) -> pd.DataFrame:
    """The sources multiplied, with each one's factor as ``scale``.

    Args:
        sources: A row for each county, SCC and pollutant.
        rules: From `growth_inputs.read_scale`.
        notes: Told of rules that change nothing, and of sources that two rules have a claim to.
    """
    table, (county, counties) = Rules(rules), coded(sources["fips"])
    group, places = pd.factorize(pd.Series([table.places(fips) for fips in counties.tolist()], dtype=object))
    case, cases = distinct(sources[["scc", "pollutant"]].assign(group=group[county]))
    fitting = [list(table.fitting(places[at], scc, pollutant)) for scc, pollutant, at in cases.itertuples(index=False)]
    factors = np.array([own[0].factor if own else 1.0 for own in fitting])[case]
    applied = {own[0] for own in fitting if own}
    if idle := [rule.source for rule in table.by_key.values() if rule not in applied]:
        notes.warn(f"These rows of `scale=` apply to no source: {listing(idle, 4)}.")
    rivals = [next((rule for rule in own[1:] if _crosses(rule, own[0])), None) for own in fitting]
    if contested := [(own[0], rival) for own, rival in zip(fitting, rivals, strict=True) if rival]:
        words, share = stake(sources[np.array([rival is not None for rival in rivals])[case]], sources)
        notes.warn(
            f"Two rows of `scale=` fit {words}, and only one applies: the place comes before the SCC, and that before "
            f"the pollutant. So {contested[0][0].source} wins over {contested[0][1].source}. To choose another factor "
            "there, add a row that names what both do.",
            share,
        )
    notes.info(f"`scale=` changes {np.count_nonzero(factors != 1):,} of {count(len(sources), 'source')}.")
    return multiplied(sources, factors).assign(scale=factors)


def _crosses(loser: Rule, winner: Rule) -> bool:
    """Whether the losing rule is the narrower in some respect, so that its author may have expected it to apply."""
    narrower = (loser.what and not winner.what) or (loser.pollutant and not winner.pollutant)
    return bool(narrower) and loser.factor != winner.factor
