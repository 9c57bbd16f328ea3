"""States read one by one give the wells, the ledger and the messages that reading all the files together gives."""

import pandas as pd
import pytest
from wells_kit import WELD

from gridsurr.errors import GridsurrError
from gridsurr.inputs import Input
from gridsurr.notes import Notes
from gridsurr.options.reading_options import WellOptions
from gridsurr.wells import by_state, loading

FREMONT, UINTAH = "-108.6,43.2", "-109.5,40.1"
FILES = {
    "CO-places.csv": f"api,lon,lat,spud_date\n0512300001,{WELD},2020-03-04\n0512300002,{WELD},2011-05-06\n",
    "CO-months.csv": "api,year,month,oil_bbl\n" + "".join(f"0512300001,2020,{n},{n}\n" for n in range(1, 13)),
    "WY.csv": f"api,lon,lat,year,gas_mcf,status\n4901300003,{FREMONT},2020,1200,Active\n"
    f"4901300004,{FREMONT},2020,,Confidential\n4901300005,,,2020,17,Active\n",
    "UT.csv": f"lon,lat,year,oil_bbl,water_bbl,well_type\n{UINTAH},2020,19,23,oil\n{UINTAH},2020,,29,injection\n",
}


@pytest.fixture
def both_ways(tmp_path, monkeypatch):
    """Read some files by state and together, and compare. Gives the wells, and the names in each reading by state."""

    def run(files, options=None, **how):
        inputs, readings, read = [], [], by_state._read
        for name, text in files.items():
            (tmp_path / name).write_text(text)
            inputs.append(Input(tmp_path / name, state=name[:2], **(options or {}).get(name, {})))
        monkeypatch.setattr(by_state, "_read", lambda group, *rest: readings.append(len(group)) or read(group, *rest))
        apart = loading.load_wells(inputs, WellOptions(), said_apart := Notes(), **how)
        monkeypatch.setattr(loading, "join_by_state", lambda *_: None)
        together = loading.load_wells(inputs, WellOptions(), said := Notes(), **how)
        tables = [wells.table.sort_values(["file", "line"], ignore_index=True) for wells in (apart, together)]
        tables = [
            table.fillna(dict.fromkeys(table.filter(regex="_(bbl|mcf)_"), 0)) for table in tables
        ]  # an injector's months
        pd.testing.assert_frame_equal(*tables, check_like=True, check_categorical=False)
        pd.testing.assert_frame_equal(apart.ledger, together.ledger)
        pd.testing.assert_frame_equal(said_apart.flagged(), said.flagged())
        assert {m: m.share for m in said_apart.messages} == {m: m.share for m in said.messages}
        assert (apart.year, apart.months) == (together.year, together.months)
        return apart.table, readings

    return run


@pytest.mark.parametrize("monthly", [False, True])
def test_states_with_different_columns(both_ways, monthly):
    wells, readings = both_ways(FILES, monthly=monthly)
    assert readings == [2, 1, 1]
    assert wells[["oil_bbl", "gas_mcf", "spuds"]].sum().tolist() == [78 + 19, 1217, 1]


def test_a_well_in_two_states_files_counts_once(both_ways):
    shared = f"api,lon,lat,year,gas_mcf\n4901300003,{FREMONT},2020,1200\n4304700006,{UINTAH},2020,31\n"
    wells, readings = both_ways(FILES | {"UT.csv": shared})
    assert readings == [2, 1, 1, 2]
    assert wells["gas_mcf"].sum() == 1200 + 17 + 31


def test_a_state_with_a_year_of_its_own(both_ways):
    wells, _ = both_ways(FILES | {"UT.csv": FILES["UT.csv"].replace("2020", "2018")}, {"UT.csv": {"year": 2018}})
    assert sorted(set(wells["period"])) == ["2018", "2020"]


def test_a_state_with_no_year_takes_the_others(both_ways):
    wells, _ = both_ways(FILES | {"UT.csv": f"lon,lat,oil_bbl\n{UINTAH},19\n"})
    assert set(wells["period"]) == {"2020"}


def test_states_of_different_years_are_still_asked_about(both_ways):
    with pytest.raises(GridsurrError, match=r"production for 2018.* 2020"):
        both_ways(FILES | {"UT.csv": FILES["UT.csv"].replace("2020", "2018")})
