"""The cross-section that a section file describes, checked."""

import math

from calib.design import materials
from calib.design.section.eurocode import Section
from calib.design.section.ghali import Reinforced
from calib.files.toml_keys import Keys
from calib.laws.formulas import MC78_THRESHOLD

CONCRETE_KEYS = ("area", "inertia", "modulus", "creep", "shrinkage", "stress")
QUASI_PERMANENT = "quasi_permanent"


def read_section(top: Keys, *others: str) -> Section:
    """``others`` are further keys that ``[steel]`` may have."""
    steel = top.table("steel").allow("force", "area", "eccentricity", "modulus", "fpu", *others)
    concrete = top.table("concrete")
    tendon_area = steel.quantity("area", "area")
    s = Section(
        concrete_area=concrete.quantity("area", "area"),
        inertia=concrete.quantity("inertia", "inertia"),
        concrete_modulus=materials.concrete_modulus(concrete),
        creep=concrete.number("creep", sign="zero or more", within=(0, 10)),
        shrinkage=materials.shrinkage(concrete),
        concrete_stress=concrete.quantity("stress", "stress", sign="zero or less"),
        steel_modulus=materials.steel_modulus(steel),
        tendon_area=tendon_area,
        tendon_y=steel.quantity("eccentricity", "length", sign="any"),
        tendon_stress=steel.quantity("force", "force") / tendon_area,
        fpu=materials.strength(steel, "fpu"),
    )
    materials.check_steel_area(steel, s.tendon_area, s.concrete_area)
    materials.check_stress(steel, "force", s.tendon_stress, s.fpu)
    materials.check_eccentricity(steel, s.tendon_y, math.sqrt(s.inertia / s.concrete_area))
    if s.concrete_stress < -0.003 * s.concrete_modulus:
        raise concrete.error("stress", "this would crush the concrete", "Check the unit.")
    return s


def read_quasi_permanent(top: Keys, s: Section) -> float | None:
    """The tendon's stress under prestress, permanent and quasi-permanent loads, if the file gives it."""
    steel = top.table("steel")
    if QUASI_PERMANENT not in steel:
        return None
    value, kind = steel.either(QUASI_PERMANENT, "stress", "force")
    stress = value / s.tendon_area if kind == "force" else value
    materials.check_stress(steel, QUASI_PERMANENT, stress, s.fpu)
    if not 0.75 < stress / s.tendon_stress < 1.25:
        cause = f"this is {stress / s.tendon_stress:.3g} times the stress of steel.force"
        raise steel.error(QUASI_PERMANENT, cause, "Give the tendon's whole stress or force, not what the loads add.")
    return stress


def read_reinforced(top: Keys) -> Reinforced:
    """The section with what Ghali and Treviño's method needs besides."""
    section, concrete = read_section(top), top.table("concrete")
    area, eccentricity = section.tendon_area, section.tendon_y
    if "all_steel" in top:
        steel = top.table("all_steel").allow("area", "eccentricity")
        area, eccentricity = (
            steel.quantity("area", "area"),
            steel.quantity("eccentricity", "length", sign="any"),
        )
        if area < section.tendon_area * (1 - 1e-9):
            raise steel.error("area", "this is less than steel.area", "Count the prestressed steel in it.")
        materials.check_steel_area(steel, area, section.concrete_area)
        materials.check_eccentricity(steel, eccentricity, math.sqrt(section.inertia / section.concrete_area))
    s = Reinforced(
        **vars(section),
        steel_area=area,
        eccentricity=eccentricity,
        aging=concrete.number("aging", within=(0, 1)),
        strain=concrete.number("strain", sign="zero or less", within=(-0.003, 0)),
        curvature=concrete.quantity("curvature", "per length", sign="any"),
    )
    if s.tendon_stress <= MC78_THRESHOLD * s.fpu:
        cause = f"χr is defined above {MC78_THRESHOLD} fpu, and this is {s.tendon_stress / s.fpu:.3g} fpu"
        raise top.table("steel").error("force", cause, 'Check it, or use method = "en1992".')
    # The three values describe one state, so a disagreement beyond their rounding is a wrong sign or unit.
    elastic = s.concrete_stress / s.concrete_modulus
    implied = s.strain + s.eccentricity * s.curvature
    if abs(implied - elastic) > 0.05 * max(abs(elastic), abs(s.strain)):
        raise concrete.error(
            "stress",
            f"stress/modulus is {elastic:.3g}, but strain + eccentricity × curvature is {implied:.3g}",
            "Check their signs and units: tension is positive, and eccentricity runs downwards.",
        )
    return s
