"""The Wind River method's tons for one row of the operators' survey: Bar-Ilan and others (2010)."""

from gridsurr.inventory import equations as eq
from gridsurr.inventory.model import Inputs
from gridsurr.inventory.survey import SurveyRow, plain


def _engine(x: Inputs, row: SurveyRow, pollutant: str, hours: float, diesel: bool) -> float:
    """Equations 4, 12, 20, 30 and 42. A blank rate or load is the mean of the category's other engines."""
    peers = x.rows(row.label("category"))
    if pollutant != "SO2" or "so2_g_per_hp_hr" in row.numbers:
        rate = x.mean_answer(row, f"{pollutant.lower()}_g_per_hp_hr", peers)
    else:
        sulfur = x.answer(row, "sulfur_ppm", "diesel.sulfur" if diesel else "gas.sulfur")
        rate = sulfur and eq.fuel_so2_g_per_hp_hr(
            fuel_lb_per_hp_hr=x.answer(row, "fuel_lb_per_hp_hr"),
            sulfur_ppm=sulfur,
            share_to_pm=x("diesel.sulfur_to_pm") if diesel else 0.0,
        )
    if not rate:
        return 0.0
    load = x.mean_answer(row, "load", peers)
    return eq.engine_tons(g_per_hp_hr=rate, hp=x.answer(row, "rated_hp"), load=load, hours=hours)


def engine(x: Inputs, row: SurveyRow, pollutant: str) -> float:
    """Equations 12 and 30."""
    return _engine(x, row, pollutant, x.answer(row, "hours"), diesel=False)


def lift_engine(x: Inputs, row: SurveyRow, pollutant: str) -> float:
    """Equation 4, with the engine fully worn."""
    return engine(x, row, pollutant) * (1.0 if pollutant == "SO2" else x(f"artificial_lift.deterioration.{pollutant}"))


def rig_engine(x: Inputs, row: SurveyRow, pollutant: str) -> float:
    """Equations 20, 21 and 42. An operator's jobs are shared evenly among its representative rigs."""
    category, operator = row.label("category"), plain(row.label("operator"))
    engines = [peer for peer in x.rows(category) if plain(peer.label("operator")) == operator and peer.count]
    rigs = x.show(
        "rigs", len({plain(peer.label("rig")) for peer in engines}), "count", f"this operator's, for {row.at}"
    )
    if category == "drill_rigs" and operator and "events" not in row.numbers:
        events = x.total("spuds", "group", (operator,)) / x.context.period
    else:
        events = x.answer(row, "events")
    return _engine(x, row, pollutant, x.answer(row, "hours_per_event"), diesel=True) * events / rigs


def _voc(x: Inputs, row: SurveyRow, mcf: float) -> float:
    """Equations 7, 10, 15, 36 and 38."""
    gas = "oil_well_gas" if row.label("type") == "oil" else "gas"
    return eq.gas_tons(
        mcf=mcf,
        molecular_weight=x(f"{gas}.VOC.molecular_weight"),
        fraction=x(f"{gas}.VOC.volume_fraction"),
        lbmol_per_mcf=eq.LBMOL_PER_MCF_60F,
    )


def vent(x: Inputs, row: SurveyRow, pollutant: str) -> float:
    """Equations 6, 9 and 14."""
    return _voc(x, row, x.answer(row, "mcf_per_event") * x.answer(row, "events"))


def device(x: Inputs, row: SurveyRow, pollutant: str) -> float:
    """Equation 35."""
    return _voc(x, row, x.answer(row, "scf_per_hr") * x.answer(row, "hours") / 1000)


def pump(x: Inputs, row: SurveyRow, pollutant: str) -> float:
    """Equation 38, by the hour or by the gallon. A blank is the mean of the other answers."""
    if "scf_per_hr" in row.numbers:
        return device(x, row, pollutant)
    peers = x.rows("pneumatic_pumps")
    return _voc(x, row, x.mean_answer(row, "scf_per_gal", peers) * x.mean_answer(row, "gallons", peers) / 1000)


def heater(x: Inputs, row: SurveyRow, pollutant: str, hours: str = "") -> float:
    """Equations 1, 17 and 27: the rate, scaled to the local gas, times the gas burned."""
    rating = x.answer(row, "mmbtu_per_hr")
    if not rating:
        return 0.0
    local = x.answer(row, "btu_per_scf", "gas.heating_value")
    mcf = eq.burner_fuel_mcf(
        mmbtu_per_hr=rating,
        hours=x.answer(row, "hours", hours),
        cycling=x.answer(row, "cycling", "burner.cycling"),
        btu_per_scf=local,
    )
    if pollutant != "SO2":
        return eq.burner_tons(lb_per_mmscf=x(f"burner.{pollutant}") * local / x("burner.heating_value"), fuel_mcf=mcf)
    sulfur = x.answer(row, "sulfur_ppm")
    return sulfur and eq.burned_so2_tons(
        mcf=mcf,
        molecular_weight=x("gas.molecular_weight"),
        h2s_weight_fraction=sulfur / 1e6,
        lbmol_per_mcf=eq.LBMOL_PER_MCF_60F,
    )


def treating_unit(x: Inputs, row: SurveyRow, pollutant: str) -> float:
    """Equations 2 and 18: an amine unit or a dehydrator is a reboiler and a still vent."""
    return heater(x, row, pollutant, "reboiler.hours") + (x.answer(row, "vent_voc_tons") if pollutant == "VOC" else 0)


def _flared(x: Inputs, row: SurveyRow, pollutant: str, mcf: float) -> float:
    heat = x.answer(row, "btu_per_scf", "gas.heating_value")
    return eq.flare_tons(lb_per_mmbtu=x(f"flare.{pollutant}"), mcf=mcf, btu_per_scf=heat)


def tank_flare(x: Inputs, row: SurveyRow, pollutant: str) -> float:
    """Equation 23."""
    return _flared(x, row, pollutant, x.answer(row, "bbl") * x.answer(row, "scf_per_bbl") / 1000)


def event_flare(x: Inputs, row: SurveyRow, pollutant: str) -> float:
    """Equation 23, for gas that comes in events."""
    return _flared(x, row, pollutant, x.answer(row, "mcf_per_event") * x.answer(row, "events"))


def component(x: Inputs, row: SurveyRow, pollutant: str) -> float:
    """Equation 25."""
    share = x.answer(row, "voc_share", "gas.VOC.share_of_organics")
    return eq.leak_tons(
        kg_per_hr=x.answer(row, "toc_kg_per_hr"), components=1, hours=x.answer(row, "hours"), fraction=share
    )


def loading(x: Inputs, row: SurveyRow, pollutant: str) -> float:
    """Equations 32 and 33."""
    loss = eq.loading_loss_lb_per_kgal(
        saturation=x.answer(row, "saturation"),
        vapor_psia=x.answer(row, "vapor_psia"),
        vapor_lb_per_lbmol=x.answer(row, "vapor_lb_per_lbmol"),
        liquid_degr=x.answer(row, "liquid_degr"),
    )
    return eq.loading_tons(lb_per_kgal=loss, bbl=x.answer(row, "bbl"))
