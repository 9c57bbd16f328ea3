"""The inputs of a model-ready run: its profiles, and its sources from the run's ledger to their species."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from gridsurr.emissions.period_and_gaps import Meaning
from gridsurr.emissions.speciation.compounds import smoke_name
from gridsurr.emissions.speciation.hap_integration import integrate, integrated_names
from gridsurr.emissions.speciation.mechanisms import find_mechanism
from gridsurr.emissions.speciation.profile_choice import SpeciationProfiles, listed_names
from gridsurr.emissions.speciation.smoke_names import named, with_coarse_particles
from gridsurr.emissions.speciation.species import Species, speciate
from gridsurr.emissions.summing import SOURCE
from gridsurr.emissions.temporal.temporal_profiles import TemporalProfiles
from gridsurr.errors import GridsurrError
from gridsurr.formats.area_layers import read_areas
from gridsurr.formats.carried_warnings import carry_warnings
from gridsurr.formats.manifest import is_current, saved_warnings
from gridsurr.formats.models.model_files import MODELS
from gridsurr.formats.run_folders import LEDGER_FILE, grid_folders, read_by_well, read_gridded
from gridsurr.formats.run_ground import ground_of
from gridsurr.formats.smoke import speciation, temporal
from gridsurr.formats.smoke.invtable import read_invtable, read_nhapexclude
from gridsurr.notes import Notes
from gridsurr.options.area_options import AreaOptions
from gridsurr.options.calls import Call
from gridsurr.options.command_options import ModelReadyOptions
from gridsurr.options.hourly_options import ScenarioOptions, SpeciesOptions, TemporalOptions
from gridsurr.options.reading_options import InventoryOptions
from gridsurr.periods import Period, annualised, joint_period, with_period
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tables import MONTHS, used_values


class Speciated(NamedTuple):
    """Sources with their species, and what SMOKE needs to come to the same.

    ``codes`` has each pollutant of the FF10 file with its name, and whether it is kept. ``changed`` is the inventory
    where it is no longer the run's. ``haps`` were taken out of VOC. ``surrogates`` place the sources.
    """

    sources: pd.DataFrame
    species: Species
    codes: pd.DataFrame
    changed: pd.DataFrame | None
    haps: set[str]
    surrogates: SurrogateSet


def allocated(call: Call, notes: Notes) -> tuple[SurrogateSet, pd.DataFrame, Meaning]:
    """A run's surrogates and sources, for the period that the call states. Its warnings follow them.

    Args:
        call: The run's settings.
        notes: Told of what is doubted.
    """
    asked, reading = call.options(ModelReadyOptions), call.options(InventoryOptions)
    run = asked.run
    gridded = read_gridded(run, getattr(asked.grid, "name", asked.grid), notes)
    by_well = read_by_well(run, gridded.surrogates.grid.name, notes)
    if isinstance(run, Path):
        folder = next((path for path in grid_folders(run) if path.name == gridded.surrogates.grid.name), run)
        carry_warnings(saved_warnings(folder / LEDGER_FILE), notes)
        if by_well is None and is_current(folder / "emissions-by-well.nc"):
            notes.warn("An earlier release wrote this run, so the hours go by surrogates. Run it again to go by well.")
    else:
        carry_warnings(run.notes, notes)
    if by_well is not None:
        notes.info("The run was made with `by_well=True`, so the hours follow each well's own tons.")
        gridded = by_well
    sources, meaning = gridded.sources.astype(dict.fromkeys(SOURCE, "category")), gridded.meaning
    meaning.tell_gaps("The run's inventory", notes)
    if reading.period:
        meaning = replace(meaning, period=meaning.period.stated(reading.period, "the run"))
        sources = with_period(sources, meaning.period)
    if reading.annualise:
        sources = annualised(meaning.with_years(sources), notes)
        years = {fips: Period(period.year) for fips, period in meaning.by_county.items()}
        meaning = replace(
            meaning, period=joint_period(years) if years else Period(meaning.period.year), by_county=years
        )
    return gridded.covering, sources, meaning


def temporal_profiles(options: TemporalOptions, notes: Notes) -> TemporalProfiles | None:
    """What the temporal files say; None if there are none.

    Args:
        options: The user's choices.
        notes: Told of what is doubted.
    """
    paths = {
        "MONTHLY": options.tpro_monthly,
        "WEEKLY": options.tpro_weekly,
        "DAILY": options.tpro_daily,
        "HOURLY": options.tpro_hourly,
    }
    if options.tref is None:
        if any(paths.values()) or options.holidays or options.costcy:
            raise GridsurrError(
                "Temporal profiles, holidays and time zones apply through a cross-reference. Give it with `tref=`."
            )
        notes.info(
            "There is no `tref=`, so every hour of the year has equal tons; or of the month, if months are given."
        )
        return None
    read = {kind: temporal.read_tpro(path, kind) for kind, path in paths.items() if path}
    return TemporalProfiles(
        temporal.read_tref(options.tref, notes),
        {kind: weights for kind, (weights, _) in read.items()},
        temporal.read_holidays(options.holidays) if options.holidays else {},
        temporal.read_costcy(options.costcy) if options.costcy else None,
        options.daylight,
        options.full_scc_only,
        {key: fault for _, faults in read.values() for key, fault in faults.items()},
    )


def speciation_profiles(
    options: SpeciesOptions, model: str, months: Collection[int], notes: Notes
) -> SpeciationProfiles:
    """What the speciation files say for a model, in the ``months`` of its days.

    Args:
        options: The user's files and choices.
        model: The model whose names the built-in profiles take.
        months: Those of the run's days.
        notes: Told of doubtful rows.
    """
    if (options.gspro or options.gscnv or options.gspro_combo) and not options.gsref:
        raise GridsurrError("Speciation profiles apply through a cross-reference. Give it with `gsref=`.")
    if options.nhapexclude and not options.integrate:
        raise GridsurrError("`nhapexclude=` lists exceptions to the integration of HAPs. Add `integrate=True`.")
    passed, left = (
        tuple(name.strip() for text in texts for name in text.split(",") if name.strip())
        for texts in (options.pass_through, options.leave_out)
    )
    splits = speciation.read_gspro(options.gspro)
    mechanism = find_mechanism(model, options.mechanism, set(splits["species"]))
    if options.mechanism is None and mechanism != find_mechanism(model):
        notes.info(f"The species of `gspro=` are those of {mechanism.name}, so the built-in profiles are for that too.")
    return SpeciationProfiles(
        splits,
        speciation.read_gsref(options.gsref, notes),
        speciation.read_gscnv(options.gscnv),
        speciation.read_combos(options.gspro_combo, months),
        passed,
        left,
        options.full_scc_only,
        mechanism,
        MODELS[model].keeps_names,
    )


def speciated(
    sources: pd.DataFrame, surrogates: SurrogateSet, profiles: SpeciationProfiles, call: Call, notes: Notes
) -> Speciated:
    """Name the pollutants, scale them, work out coarse particles, integrate HAPs, and then split into species.

    Args:
        sources: From `allocated`.
        surrogates: From the same.
        profiles: From `speciation_profiles`.
        call: The run's settings.
        notes: Told of each choice.
    """
    options, reading = call.options(SpeciesOptions), call.options(InventoryOptions)
    table = read_invtable(options.invtable)
    sources = named(sources, table, notes)
    sources, surrogates, named_in_scale = _scaled(sources, surrogates, call, notes)
    if profiles.mechanism.only:
        profiles = _with_one_pollutant(profiles, sources)
    is_scaled = "scale" in sources or not sources["tons"].equals(sources["tons_in"])
    changed = None
    if is_scaled or reading.annualise or reading.period:
        amounts = [name for name in ("tons", *MONTHS) if name in sources]
        changed = sources[["fips", "scc", *amounts, "name", "kept"]].assign(pollutant=sources["name"])
    codes = (sources if changed is None else changed)[["pollutant", "name", "kept"]].drop_duplicates()
    sources = with_coarse_particles(sources, set(profiles.rules["pollutant"]), listed_names(profiles), notes)
    if is_scaled:
        sources = sources.assign(tons_scaled=sources["tons"] - sources["tons_in"])
    haps = integrated_names(table) if options.integrate else set()
    if haps:
        allowed = read_nhapexclude(options.nhapexclude).allow(sources, profiles.full_scc_only)
        sources = integrate(sources, haps, allowed & sources["kept"].to_numpy(), notes)
    species = speciate(sources, profiles, notes, haps, named_in_scale)
    return Speciated(sources, species, codes, changed, haps if "integrated" in sources else set(), surrogates)


def _with_one_pollutant(profiles: SpeciationProfiles, sources: pd.DataFrame) -> SpeciationProfiles:
    """Leave out all but the mechanism's one pollutant, so that no profile adds to the inventory's tons of it."""
    only = profiles.mechanism.only
    is_it = sources["name"] == only
    if not is_it.any():
        raise GridsurrError(
            f"`mechanism=` {profiles.mechanism.name} writes the inventory's {only}, and it has none. Leave the "
            "mechanism out to take that from the profiles of its VOC, or compute it with `method='ghgi'`."
        )
    return replace(
        profiles, leave_out=tuple(dict.fromkeys((*profiles.leave_out, *used_values(sources["name"][~is_it]))))
    )


def _scaled(
    sources: pd.DataFrame, surrogates: SurrogateSet, call: Call, notes: Notes
) -> tuple[pd.DataFrame, SurrogateSet, dict[str, bool]]:
    """The sources after any `scale=`; their surrogates, which change if it names areas; and the pollutants it names."""
    scenario, layer = call.options(ScenarioOptions), call.options(AreaOptions)
    if scenario.scale is None:
        return sources, surrogates, {}
    from gridsurr.inventory.projection.area_scaling import names_areas, scaled_in_areas
    from gridsurr.inventory.projection.growth_inputs import read_scale
    from gridsurr.inventory.projection.scaling import scaled

    rules = read_scale(scenario.scale, notes)
    pollutants = dict.fromkeys((smoke_name(rule.pollutant) for rule in rules), names_areas(rules))
    if layer.areas is None or not names_areas(rules):
        if scenario.tag != "area":
            call.refuse(["areas"], "unless a row of `scale=` names an area, or `tag=` is area")
        return scaled(sources, rules, notes), surrogates, pollutants
    if scenario.tag == "area":
        raise GridsurrError(
            "`scale=` names areas, and `tag=` is area too. Tag without scaling, and scale the streams in the model."
        )
    notes.info(
        "SMOKE cannot repeat a factor by area: from the files for it, it would spread the change over the county."
    )
    ground = ground_of(call.options(ModelReadyOptions).run, surrogates)
    return *scaled_in_areas(sources, surrogates, rules, read_areas(layer, notes), ground, notes), pollutants
