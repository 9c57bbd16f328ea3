"""A gas analysis to a speciation profile."""

import re
from dataclasses import dataclass
from typing import Any

import pandas as pd

from gridsurr.api.calling.command_result import CommandResult, Record
from gridsurr.api.calling.performing import from_python, takes_options_of
from gridsurr.arguments import File
from gridsurr.emissions.speciation.gas_analysis import cb6_profile
from gridsurr.emissions.speciation.mechanisms import find_mechanism
from gridsurr.errors import GridsurrError, quoted
from gridsurr.formats.smoke.gas_files import read_analysis, write_speciation
from gridsurr.formats.smoke.rule_fields import rule_key
from gridsurr.formats.staging import Stage
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.options.command_options import GasProfileOptions
from gridsurr.options.hourly_options import GasOptions
from gridsurr.wells.fips import county_code, state_code


def _region(text: str) -> str:
    code = f"{state}000" if (state := state_code(text)) else county_code(text)
    if text and code is None:
        raise GridsurrError(f"`regions=` {quoted(text)} is no state and no county's FIPS code, such as ND or 38053.")
    return code or ""


@dataclass(frozen=True, eq=False, repr=False)
class GasProfile(CommandResult):
    """``species`` has each one's mass fraction of TOG and its grams per mole."""

    species: pd.DataFrame
    tog_per_voc: float
    keys: list[tuple[str, str]]

    def headline(self) -> str:
        """The result in a few words."""
        return f"{len(self.species)} species, {self.tog_per_voc:.4g} tons of TOG in a ton of VOC"

    def summary(self) -> list[Any]:
        """Lines and small tables for the terminal."""
        table = self.species.set_axis(["species", "mass fraction of TOG", "grams per mole"], axis=1)
        files = f"Wrote GSPRO.txt, GSREF.txt, GSCNV.txt in {self.out}"
        return [table, f"A ton of VOC comes with {self.tog_per_voc:.4g} tons of TOG. {files}"]

    def write_files(self, stage: Stage, notes: Notes) -> None:
        """Write the command's files.

        Args:
            stage: The folder that is being written.
            notes: Told of what is doubted.
        """
        write_speciation(stage, self.record.call.options(GasOptions).name, self.species, self.tog_per_voc, self.keys)


@takes_options_of("gas-profile")
def gas_profile(analysis: File, **options: Any) -> GasProfile:
    """Turn a gas analysis into a CB6 speciation profile.

    Args:
        analysis: A file with the components and their mole or weight percent.
        options: As the command's.

    Returns:
        A result with ``species`` and ``tog_per_voc``. ``write(out)`` saves GSPRO, GSREF and GSCNV.

    Examples:
        >>> "PAR" in gas_profile("examples/model-ready/gas-analysis.csv", sccs="2310021300").species["species"].tolist()
        True
    """
    return from_python(Call.of("gas-profile", {"analysis": analysis, **options}))


def gas_profile_command(record: Record) -> GasProfile:
    """The body of the command ``gas-profile``."""
    call, notes, _ = record
    options, analysis = call.options(GasOptions), call.options(GasProfileOptions).analysis
    if not re.fullmatch(r"\w{1,10}", options.name, re.ASCII):
        raise GridsurrError(f"`name=` {quoted(options.name)} cannot name a profile. Use up to ten letters and digits.")
    regions, sccs = options.regions or ("",), options.sccs or ("",)
    keys = [rule_key(_region(region), scc, "", "`sccs=`")[:2] for region in regions for scc in sccs]
    parts, basis = read_analysis(analysis, options.basis, notes)
    splits, tog_per_voc = cb6_profile(parts, find_mechanism(options.model), by_weight=basis == "weight")
    notes.info(f"{analysis.name} is read as shares by {basis}.")
    if not options.sccs:
        notes.warn(
            "With no `sccs=`, the profile applies to all VOC, also that of engines and tanks, which is other gas."
        )
    return GasProfile(record, splits, tog_per_voc, list(dict.fromkeys(keys)))
