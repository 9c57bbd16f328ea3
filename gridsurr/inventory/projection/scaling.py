"""A model run's scenario: each source's tons times the factor of the most specific row of a table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gridsurr.emissions.speciation.smoke_names import multiplied
from gridsurr.emissions.summing import stake
from gridsurr.errors import GridsurrError, count, listing
from gridsurr.inventory.projection.particles import Particles
from gridsurr.inventory.projection.rule_places import AREA_MARK
from gridsurr.inventory.projection.rules import Rule, Rules
from gridsurr.notes import Notes


def scaled(sources: pd.DataFrame, rules: Sequence[Rule], notes: Notes) -> pd.DataFrame:
    """The sources multiplied, with each one's factor as ``scale``.

    Args:
        sources: A row for each county, SCC and pollutant.
        rules: From `growth_inputs.read_scale`.
        notes: Told of rules that change nothing, and of sources that two rules have a claim to.
    """
    for rule in (rule for rule in rules if AREA_MARK in rule.place):
        raise GridsurrError(f"{rule.source} names an area. Give the layer that has it with `areas=`.")
    table = Rules(rules)
    positions = table.positions(sources)
    factors, applied = table.factors(positions), set(np.unique(positions))
    particles = Particles(sources)
    factors = particles.corrected(factors, particles.assumed(table, positions, factors))
    if idle := [rule.source for position, rule in enumerate(table.rules) if position not in applied]:
        notes.warn(f"These rows of `scale=` apply to no source: {listing(idle, 4)}.")
    rivals = table.rivals(sources, positions)
    if len(contested := np.flatnonzero(rivals >= 0)):
        words, share = stake(sources.iloc[contested], sources)
        winner, loser = table.rules[positions[contested[0]]], table.rules[rivals[contested[0]]]
        notes.warn(
            f"Two rows of `scale=` fit {words}, and only one applies: the place comes before the SCC, and that before "
            f"the pollutant. So {winner.source} wins over {loser.source}. To choose another factor there, add a row "
            "that names what both do.",
            share,
        )
    notes.info(f"`scale=` changes {np.count_nonzero(factors != 1):,} of {count(len(sources), 'source')}.")
    return multiplied(sources, factors).assign(scale=factors)
