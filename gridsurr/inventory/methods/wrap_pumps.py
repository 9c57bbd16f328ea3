"""The work of lifting water from a coal bed methane well: Russell and Pollack (2005), Calculations 4 to 7."""

import numpy as np

CUBIC_FT_PER_BBL = 42 * 231 / 1728
SQ_FT_PER_S_PER_CENTISTOKES = 1e-6 / 0.3048**2
GRAVITY_FT_PER_S2 = 32.174
WATER_LB_PER_CUBIC_FT = 62.4
FT_LB_PER_S_PER_HP = 550.0
TURBULENT_REYNOLDS = 3000.0

Numbers = np.ndarray | float


def friction_head_ft(
    *, flow_cfs: Numbers, length_ft: Numbers, diameter_ft: Numbers, centistokes: Numbers, hazen_williams: Numbers
) -> np.ndarray:
    """Calculation 5: Darcy-Weisbach with f = 64 / R in laminar flow, and Hazen-Williams above it.

    Args:
        flow_cfs: The water, in cubic feet a second.
        length_ft: The pipe's length.
        diameter_ft: Its diameter.
        centistokes: The water's viscosity.
        hazen_williams: The pipe's roughness coefficient.
    """
    ft_per_s = flow_cfs / (np.pi * diameter_ft**2 / 4)
    viscosity = centistokes * SQ_FT_PER_S_PER_CENTISTOKES
    laminar = 32 * viscosity * length_ft * ft_per_s / (GRAVITY_FT_PER_S2 * diameter_ft**2)
    turbulent = ft_per_s**1.85 * length_ft / ((1.318 * hazen_williams) ** 1.85 * (diameter_ft / 4) ** 1.17)
    return np.where(diameter_ft * ft_per_s / viscosity < TURBULENT_REYNOLDS, laminar, turbulent)


def engine_hp(
    *, flow_cfs: Numbers, head_ft: Numbers, pump_efficiency: Numbers, generator_efficiency: Numbers
) -> Numbers:
    """Calculations 6 and 7. The head is the depth plus the friction (Calculation 4).

    Args:
        flow_cfs: The water, in cubic feet a second.
        head_ft: The depth plus the friction.
        pump_efficiency: As a fraction.
        generator_efficiency: Likewise.
    """
    return head_ft * flow_cfs * WATER_LB_PER_CUBIC_FT / FT_LB_PER_S_PER_HP / pump_efficiency / generator_efficiency
