"""The Wind River method's tons for one row of the operators' survey: Bar-Ilan and others (2010)."""

from gridsurr.inventory.computing.method_definition import Inputs
from gridsurr.inventory.methods import equations as eq
from gridsurr.inventory.user_tables.survey import SurveyRow, plain


def _engine(inputs: Inputs, row: SurveyRow, pollutant: str, hours: float, diesel: bool) -> float:
    """Equations 4, 12, 20, 30 and 42. A blank rate or load is the mean of the category's other engines."""
    peers = inputs.rows(row.label("category"))
    if pollutant != "SO2" or "so2_g_per_hp_hr" in row.numbers:
        rate = inputs.mean_answer(row, f"{pollutant.lower()}_g_per_hp_hr", peers)
    else:
        sulfur = inputs.answer(row, "sulfur_ppm", "diesel.sulfur" if diesel else "gas.sulfur")
        rate = sulfur and eq.fuel_so2_g_per_hp_hr(
            fuel_lb_per_hp_hr=inputs.answer(row, "fuel_lb_per_hp_hr"),
            sulfur_ppm=sulfur,
            share_to_pm=inputs("diesel.sulfur_to_pm") if diesel else 0.0,
        )
    if not rate:
        return 0.0
    load = inputs.mean_answer(row, "load", peers)
    return eq.engine_tons(g_per_hp_hr=rate, hp=inputs.answer(row, "rated_hp"), load=load, hours=hours)


def engine(inputs: Inputs, row: SurveyRow, pollutant: str) -> float:
    """Equations 12 and 30.

    Args:
        inputs: The place's factors and answers.
        row: A row of the survey.
        pollutant: The pollutant.
    """
    return _engine(inputs, row, pollutant, inputs.answer(row, "hours"), diesel=False)


def lift_engine(inputs: Inputs, row: SurveyRow, pollutant: str) -> float:
    """Equation 4, with the engine fully worn.

    Args:
        inputs: The place's factors and answers.
        row: A row of the survey.
        pollutant: The pollutant.
    """
    return engine(inputs, row, pollutant) * (
        1.0 if pollutant == "SO2" else inputs(f"artificial_lift.deterioration.{pollutant}")
    )


def rig_engine(inputs: Inputs, row: SurveyRow, pollutant: str) -> float:
    """Equations 20, 21 and 42. An operator's jobs are shared evenly among its representative rigs.

    Args:
        inputs: The place's factors and answers.
        row: A row of the survey.
        pollutant: The pollutant.
    """
    category, operator = row.label("category"), plain(row.label("operator"))
    engines = [peer for peer in inputs.rows(category) if plain(peer.label("operator")) == operator and peer.count]
    rigs = inputs.show(
        "rigs", len({plain(peer.label("rig")) for peer in engines}), "count", f"this operator's, for {row.at}"
    )
    if category == "drill_rigs" and operator and "events" not in row.numbers:
        events = inputs.total("spuds", "group", (operator,)) / inputs.context.period
    else:
        events = inputs.answer(row, "events")
    return _engine(inputs, row, pollutant, inputs.answer(row, "hours_per_event"), diesel=True) * events / rigs


def _voc(inputs: Inputs, row: SurveyRow, mcf: float) -> float:
    """Equations 7, 10, 15, 36 and 38."""
    gas = "oil_well_gas" if row.label("type") == "oil" else "gas"
    return eq.gas_tons(
        mcf=mcf,
        molecular_weight=inputs(f"{gas}.VOC.molecular_weight"),
        fraction=inputs(f"{gas}.VOC.volume_fraction"),
        lbmol_per_mcf=eq.LBMOL_PER_MCF_60F,
    )


def vent(inputs: Inputs, row: SurveyRow, pollutant: str) -> float:
    """Equations 6, 9 and 14.

    Args:
        inputs: The place's factors and answers.
        row: A row of the survey.
        pollutant: The pollutant.
    """
    return _voc(inputs, row, inputs.answer(row, "mcf_per_event") * inputs.answer(row, "events"))


def device(inputs: Inputs, row: SurveyRow, pollutant: str) -> float:
    """Equation 35.

    Args:
        inputs: The place's factors and answers.
        row: A row of the survey.
        pollutant: The pollutant.
    """
    return _voc(inputs, row, inputs.answer(row, "scf_per_hr") * inputs.answer(row, "hours") / 1000)


def pump(inputs: Inputs, row: SurveyRow, pollutant: str) -> float:
    """Equation 38, by the hour or by the gallon. A blank is the mean of the other answers.

    Args:
        inputs: The place's factors and answers.
        row: A row of the survey.
        pollutant: The pollutant.
    """
    if "scf_per_hr" in row.numbers:
        return device(inputs, row, pollutant)
    peers = inputs.rows("pneumatic_pumps")
    return _voc(
        inputs, row, inputs.mean_answer(row, "scf_per_gal", peers) * inputs.mean_answer(row, "gallons", peers) / 1000
    )


def heater(inputs: Inputs, row: SurveyRow, pollutant: str, hours: str = "") -> float:
    """Equations 1, 17 and 27: the rate, scaled to the local gas, times the gas burned.

    Args:
        inputs: The place's factors and answers.
        row: A row of the survey.
        pollutant: The pollutant.
        hours: The factor that stands in for blank hours.
    """
    rating = inputs.answer(row, "mmbtu_per_hr")
    if not rating:
        return 0.0
    local = inputs.answer(row, "btu_per_scf", "gas.heating_value")
    mcf = eq.burner_fuel_mcf(
        mmbtu_per_hr=rating,
        hours=inputs.answer(row, "hours", hours),
        cycling=inputs.answer(row, "cycling", "burner.cycling"),
        btu_per_scf=local,
    )
    if pollutant != "SO2":
        return eq.burner_tons(
            lb_per_mmscf=inputs(f"burner.{pollutant}") * local / inputs("burner.heating_value"), fuel_mcf=mcf
        )
    sulfur = inputs.answer(row, "sulfur_ppm")
    return sulfur and eq.burned_so2_tons(
        mcf=mcf,
        molecular_weight=inputs("gas.molecular_weight"),
        h2s_weight_fraction=sulfur / 1e6,
        lbmol_per_mcf=eq.LBMOL_PER_MCF_60F,
    )


def treating_unit(inputs: Inputs, row: SurveyRow, pollutant: str) -> float:
    """Equations 2 and 18: an amine unit or a dehydrator is a reboiler and a still vent.

    Args:
        inputs: The place's factors and answers.
        row: A row of the survey.
        pollutant: The pollutant.
    """
    return heater(inputs, row, pollutant, "reboiler.hours") + (
        inputs.answer(row, "vent_voc_tons") if pollutant == "VOC" else 0
    )


def _flared(inputs: Inputs, row: SurveyRow, pollutant: str, mcf: float) -> float:
    heat = inputs.answer(row, "btu_per_scf", "gas.heating_value")
    return eq.flare_tons(lb_per_mmbtu=inputs(f"flare.{pollutant}"), mcf=mcf, btu_per_scf=heat)


def tank_flare(inputs: Inputs, row: SurveyRow, pollutant: str) -> float:
    """Equation 23.

    Args:
        inputs: The place's factors and answers.
        row: A row of the survey.
        pollutant: The pollutant.
    """
    return _flared(inputs, row, pollutant, inputs.answer(row, "bbl") * inputs.answer(row, "scf_per_bbl") / 1000)


def event_flare(inputs: Inputs, row: SurveyRow, pollutant: str) -> float:
    """Equation 23, for gas that comes in events.

    Args:
        inputs: The place's factors and answers.
        row: A row of the survey.
        pollutant: The pollutant.
    """
    return _flared(inputs, row, pollutant, inputs.answer(row, "mcf_per_event") * inputs.answer(row, "events"))


def component(inputs: Inputs, row: SurveyRow, pollutant: str) -> float:
    """Equation 25.

    Args:
        inputs: The place's factors and answers.
        row: A row of the survey.
        pollutant: The pollutant.
    """
    share = inputs.answer(row, "voc_share", "gas.VOC.share_of_organics")
    return eq.leak_tons(
        kg_per_hr=inputs.answer(row, "toc_kg_per_hr"), components=1, hours=inputs.answer(row, "hours"), fraction=share
    )


def loading(inputs: Inputs, row: SurveyRow, pollutant: str) -> float:
    """Equations 32 and 33.

    Args:
        inputs: The place's factors and answers.
        row: A row of the survey.
        pollutant: The pollutant.
    """
    loss = eq.loading_loss_lb_per_kgal(
        saturation=inputs.answer(row, "saturation"),
        vapor_psia=inputs.answer(row, "vapor_psia"),
        vapor_lb_per_lbmol=inputs.answer(row, "vapor_lb_per_lbmol"),
        liquid_degr=inputs.answer(row, "liquid_degr"),
    )
    return eq.loading_tons(lb_per_kgal=loss, bbl=inputs.answer(row, "bbl"))
