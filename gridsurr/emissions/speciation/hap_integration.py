"""SMOKE's integration of HAPs: an inventory's own benzene and aldehydes are taken out of its VOC."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gridsurr.emissions.rule_matching import EXCLUSION_ORDER, KEY, Matcher, sites_of, smoke_keys
from gridsurr.emissions.speciation.compounds import NONHAPVOC, VOC, compounds
from gridsurr.emissions.summing import stake
from gridsurr.errors import count, listing
from gridsurr.notes import Notes
from gridsurr.tables import MONTHS, coded, empty, labelled, used_values


@dataclass(frozen=True)
class Exclusions:
    """SMOKE's NHAPEXCLUDE: the sources that are not integrated or, with ``include``, the only ones that are."""

    rules: pd.DataFrame = field(default_factory=lambda: empty(dict.fromkeys(KEY, "str")))
    include: bool = False

    def allow(self, sources: pd.DataFrame, full_scc_only: bool = False) -> np.ndarray:
        """Whether each source may be integrated.

        Args:
            sources: From `named`.
            full_scc_only: As SMOKE's FULLSCC_ONLY.
        """
        return (Matcher(sources, smoke_keys(full_scc_only)).rows(self.rules, EXCLUSION_ORDER) >= 0) == self.include


def integrated_names(table: pd.DataFrame) -> set[str]:
    """The pollutants to take out of VOC: those that the user's inventory table marks V, or else EPA's five."""
    built_in = {name for name, compound in compounds().items() if compound.integrated}
    return set(table["name"][table["integrated"]]) | (built_in - set(table["name"]))


def integrate(sources: pd.DataFrame, haps: set[str], allowed: np.ndarray, notes: Notes) -> pd.DataFrame:
    """The sources with VOC less its HAPs as NONHAPVOC, where a county's SCC has both.

    Args:
        sources: From `naming.named`.
        haps: The names of the pollutants to take out.
        allowed: Whether each source may take part.
        notes: Told what was done.

    Returns:
        The sources with two more columns: whether each is ``integrated``, and the ``tons_integrated`` out of it.
    """
    site = sites_of(sources)
    is_voc, is_hap = allowed & (sources["name"] == VOC).to_numpy(), allowed & sources["name"].isin(haps).to_numpy()
    has_voc, has_hap = (np.bincount(site, rows)[site] > 0 for rows in (is_voc, is_hap))
    voc, hap = is_voc & has_hap, is_hap & has_voc
    if not voc.any():
        notes.warn(
            f"`integrate=` changes nothing: no source that may be integrated has both VOC and one of "
            f"{listing(sorted(haps))}."
        )
        return sources
    before = sources["tons"].to_numpy()
    amounts = _less_haps(sources, site, voc, hap)
    taken = before - amounts["tons"]
    if (over := voc & (np.bincount(site, np.where(hap, before, 0.0))[site] > before * (1 + 1e-6))).any():
        notes.warn(
            f"The HAPs outweigh the VOC of {count(over.sum(), 'source')} (SCC "
            f"{listing(used_values(sources['scc'][over]), 4)}). As in SMOKE, the HAPs are written whole and the rest "
            "of that VOC is zero.",
            before[over].sum() / max(before[is_voc].sum(), 1e-300),
        )
    notes.info(
        f"Integrated: the inventory's {stake(sources[hap], sources)[0]} are written in place of those in the VOC's "
        f"profile, and taken out of the VOC of {voc.sum():,} of its "
        f"{count(int((sources['name'] == VOC).sum()), 'source')}."
    )
    if lacking := sorted(haps - set(used_values(sources["name"][hap]))):
        notes.info(f"Integration takes {listing(lacking)} out of those profiles too, though the inventory has none.")
    codes, names = coded(sources["name"])
    renamed = labelled(np.where(voc, len(names), codes), [*names, NONHAPVOC])
    return sources.assign(**amounts, name=renamed, integrated=voc | hap, tons_integrated=taken)


def _less_haps(sources: pd.DataFrame, site: np.ndarray, voc: np.ndarray, hap: np.ndarray) -> dict[str, np.ndarray]:
    """The tons, and the months where VOC has them. A HAP with no months of its own follows those of its VOC."""
    tons = sources["tons"].to_numpy()

    def less(values: np.ndarray, haps: np.ndarray) -> np.ndarray:
        return np.where(voc, np.maximum(values - np.bincount(site, np.where(hap, haps, 0.0))[site], 0), values)

    if MONTHS[0] not in sources:
        return {"tons": less(tons, tons)}
    months = sources[list(MONTHS)].to_numpy(float)
    by_month = np.nansum(months, axis=1) > 0
    left = np.divide(less(tons, np.where(by_month, 0.0, tons)), tons, out=np.ones(len(tons)), where=tons > 0)
    amounts = {name: less(month * left, np.nan_to_num(month)) for name, month in zip(MONTHS, months.T, strict=True)}
    kept = np.nansum(list(amounts.values()), axis=0) / np.where(by_month, np.nansum(months, axis=1), 1)
    return amounts | {"tons": np.where(voc & by_month, tons * kept, less(tons, tons))}
