"""The post-tensioned tendon that a tendon file describes, checked."""

import math
from dataclasses import dataclass

import numpy as np

from calib.design import materials
from calib.design.tendon.friction import Duct, force_ratio
from calib.design.tendon.shortening import modulus_growth, stiffness_ratio
from calib.files.toml_keys import Keys

_STRONGEST = 2400.0  # MPa; the check on the jacking stress where fpu is not given


@dataclass(frozen=True)
class Creep:
    """Erzen's constants, and the concrete's ages in hours at stressing and at the end."""

    alpha: float
    beta: float
    stressed: float
    age: float


@dataclass(frozen=True)
class Concrete:
    modulus: float  # at stressing
    w: float
    shrinkage: float | None
    creep: Creep | None


@dataclass(frozen=True)
class Tendon:
    """In N and mm. What is None or 0 was not asked for."""

    area: float
    modulus: float
    duct: Duct
    jack_stress: float
    ends: int
    stages: int
    anchor_set: float
    piston_area: float | None
    efficiency: float
    concrete: Concrete | None


def read_tendon(top: Keys) -> Tendon:
    top.allow("time", "steel", "duct", "jacking", "concrete", "relaxation", "chi_r")
    steel, jacking = top.table("steel").allow("area", "modulus", "fpu"), top.table("jacking")
    jacking.allow("at_jack", "at_midspan", "ends", "stages", "anchor_set", "piston_area", "efficiency")
    area, modulus = steel.quantity("area", "area"), materials.steel_modulus(steel)
    duct = _duct(top.table("duct"))

    place = jacking.one_of("at_jack", "at_midspan")
    target, kind = jacking.either(place, "force", "stress")
    stress = target / area if kind == "force" else target
    if place == "at_midspan":
        stress /= float(force_ratio(duct, duct.length / 2))
    if "fpu" in steel:
        materials.check_stress(jacking, place, stress, materials.strength(steel, "fpu"))
    elif not 0.05 * _STRONGEST < stress < _STRONGEST:
        cause = f"this needs {stress:.4g} MPa at the jack, which is no prestress"
        raise jacking.error(place, cause, "Check its unit, and that of steel.area.")

    ends = jacking.integer("ends", 1, within=(1, 2))
    if ends == 2 and not duct.is_symmetrical:
        cure = "List the segments of the whole length, the same from either end, or jack one end."
        raise jacking.error("ends", "jacking both ends needs a symmetrical duct", cure)
    for key, needed, given in (
        ("stages", "[concrete]", "concrete" in top),
        ("efficiency", "piston_area", "piston_area" in jacking),
    ):
        if key in jacking and not given:
            raise jacking.error(key, f"this has no effect without {needed}", "Add that, or remove this.")
    return Tendon(
        area,
        modulus,
        duct,
        stress,
        ends,
        stages=jacking.integer("stages", 1, within=(1, 1000)),
        anchor_set=jacking.quantity("anchor_set", "length", "0 mm", sign="zero or more"),
        piston_area=jacking.quantity("piston_area", "area") if "piston_area" in jacking else None,
        efficiency=jacking.number("efficiency", 1.0, within=(0.5, 1)),
        concrete=_concrete(top, area, modulus) if "concrete" in top else None,
    )


def _duct(keys: Keys) -> Duct:
    keys.allow("friction", "wobble", "segment")
    lengths, angles = np.transpose([_segment(segment) for segment in keys.tables("segment")])
    friction = keys.number("friction", sign="zero or more", within=(0, 1))
    duct = Duct(lengths, angles, friction, keys.quantity("wobble", "per length", sign="zero or more"))
    if duct.exponent(duct.length) > 5:
        cure = "Check the units of wobble and of each length, radius and angle."
        raise keys.error("segment", "friction would take more than 99 % of the force", cure)
    return duct


def _segment(keys: Keys) -> tuple[float, float]:
    length = keys.allow("length", "radius", "angle").quantity("length", "length")
    if len(keys) == 1:
        return length, 0.0
    if keys.one_of("radius", "angle") == "radius":
        return length, length / keys.quantity("radius", "length")
    return length, keys.quantity("angle", "angle", sign="zero or more")


def _concrete(top: Keys, steel_area: float, steel_modulus: float) -> Concrete:
    keys = top.table("concrete")
    keys.allow("area", "inertia", "gyration", "eccentricity", "modulus", "modulus_28", "age", "shrinkage", "creep")
    area, eccentricity = keys.quantity("area", "area"), keys.quantity("eccentricity", "length", sign="any")
    if keys.one_of("inertia", "gyration") == "inertia":
        gyration = math.sqrt(keys.quantity("inertia", "inertia") / area)
    else:
        gyration = keys.quantity("gyration", "length")
    materials.check_steel_area(top.table("steel"), steel_area, area)
    materials.check_eccentricity(keys, eccentricity, gyration)

    which = keys.one_of("modulus", "modulus_28")
    modulus = materials.concrete_modulus(keys, which)
    if which == "modulus_28":
        modulus *= float(modulus_growth(keys.quantity("age", "time")))
    creep = None
    if "creep" in keys:
        erzen, age = keys.table("creep").allow("alpha", "beta"), keys.quantity("age", "time")
        alpha = erzen.number("alpha", sign="zero or more", within=(0, 3))
        beta = erzen.number("beta", sign="above zero", within=(0, 3))
        creep = Creep(alpha, beta, age, age + top.quantity("time", "time"))
    w = stiffness_ratio(steel_area, area, steel_modulus / modulus, eccentricity, gyration)
    return Concrete(modulus, w, materials.shrinkage(keys) if "shrinkage" in keys else None, creep)
