"""The temporal and speciation profiles of a run, and a profile made from a gas analysis."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from gridsurr.emissions.gas import MODEL_NAMES, cb6_profile
from gridsurr.emissions.hours import TemporalProfiles
from gridsurr.emissions.species import SpeciationProfiles
from gridsurr.errors import GridsurrError, quoted
from gridsurr.formats.smoke import speciation, temporal
from gridsurr.formats.smoke.rule_fields import rule_key
from gridsurr.formats.staging import staged
from gridsurr.notes import Notes
from gridsurr.wells.fips import county_code, state_code


@dataclass(frozen=True)
class ProfileOptions:
    """The flags of the same names."""

    tref: Path | None = None
    tpro_monthly: Path | None = None
    tpro_weekly: Path | None = None
    tpro_daily: Path | None = None
    tpro_hourly: Path | None = None
    holidays: Path | None = None
    costcy: Path | None = None
    daylight: str = "smoke"
    gspro: Sequence[Path] = ()
    gsref: Sequence[Path] = ()
    gscnv: Sequence[Path] = ()
    pass_through: Sequence[str] = ()
    leave_out: Sequence[str] = ()
    full_scc_only: bool = False


def temporal_profiles(options: ProfileOptions, notes: Notes) -> TemporalProfiles | None:
    o = options
    paths = {"MONTHLY": o.tpro_monthly, "WEEKLY": o.tpro_weekly, "DAILY": o.tpro_daily, "HOURLY": o.tpro_hourly}
    if o.tref is None:
        if any(paths.values()) or o.holidays:
            raise GridsurrError("Temporal profiles and holidays apply through a cross-reference. Give it with --tref.")
        notes.info(
            "There is no --tref, so every hour of the year has equal tons; or of the month, if months are given."
        )
        return None
    return TemporalProfiles(
        temporal.read_tref(o.tref, notes),
        {kind: temporal.read_tpro(path, kind) for kind, path in paths.items() if path},
        temporal.read_holidays(o.holidays) if o.holidays else {},
        temporal.read_costcy(o.costcy) if o.costcy else None,
        o.daylight,
        o.full_scc_only,
    )


def speciation_profiles(options: ProfileOptions) -> SpeciationProfiles:
    if (options.gspro or options.gscnv) and not options.gsref:
        raise GridsurrError("Speciation profiles apply through a cross-reference. Give it with --gsref.")
    passed, left = (
        tuple(name.strip() for text in texts for name in text.split(",") if name.strip())
        for texts in (options.pass_through, options.leave_out)
    )
    splits, rules = speciation.read_gspro(options.gspro), speciation.read_gsref(options.gsref)
    return SpeciationProfiles(splits, rules, speciation.read_gscnv(options.gscnv), passed, left, options.full_scc_only)


def gas_profile(
    analysis: Path,
    out: Path,
    notes: Notes,
    *,
    name: str,
    model: str,
    basis: str | None = None,
    sccs: Sequence[str] = (),
    regions: Sequence[str] = (),
) -> tuple[pd.DataFrame, float]:
    """Write GSPRO, GSCNV and GSREF for a gas. Gives its species, and the tons of TOG in a ton of VOC."""
    if not re.fullmatch(r"\w{1,10}", name, re.ASCII):
        raise GridsurrError(f"--name {quoted(name)} cannot name a profile. Use up to ten letters and digits.")
    keys = [rule_key(_region(region), scc, "", "--scc")[:2] for region in regions or [""] for scc in sccs or [""]]
    parts, basis = speciation.read_analysis(analysis, basis, notes)
    splits, tog_per_voc = cb6_profile(parts, by_weight=basis == "weight")
    splits["species"] = splits["species"].replace(MODEL_NAMES[model])
    notes.info(f"{analysis.name} is read as shares by {basis}.")
    if not sccs:
        notes.warn("With no --scc, the profile applies to all VOC, also that of engines and tanks, which is other gas.")
    with staged(out, "gas-profile", notes) as stage:
        speciation.write_speciation(stage, name, splits, tog_per_voc, list(dict.fromkeys(keys)))
    return splits.set_axis(["species", "mass fraction of TOG", "grams per mole"], axis=1), tog_per_voc


def _region(text: str) -> str:
    code = f"{state}000" if (state := state_code(text)) else county_code(text)
    if text and code is None:
        raise GridsurrError(f"--region {quoted(text)} is no state and no county's FIPS code, such as ND or 38053.")
    return code or ""
