"""Material values that design files share. One far outside practice is nearly always a wrong unit."""

from calib.files.toml_keys import Keys


def strength(keys: Keys, key: str) -> float:
    return _stress(keys, key, 400, 3500, "a prestressing steel's strength")


def steel_modulus(keys: Keys) -> float:
    return _stress(keys, "modulus", 100e3, 300e3, "a steel's modulus")


def concrete_modulus(keys: Keys, key: str = "modulus") -> float:
    return _stress(keys, key, 5e3, 100e3, "a concrete's modulus")


def shrinkage(keys: Keys) -> float:
    """Free shrinkage, negative for shortening."""
    return keys.number("shrinkage", sign="zero or less", within=(-0.003, 0))


def check_steel_area(steel: Keys, area: float, concrete_area: float) -> None:
    if not 1e-5 < area / concrete_area < 0.15:
        cause = f"the steel is {area / concrete_area:.2g} times the area of the concrete"
        raise steel.error("area", cause, "Check the units of both areas.")


def check_eccentricity(keys: Keys, eccentricity: float, gyration: float) -> None:
    if abs(eccentricity) > 10 * gyration:
        cause = f"this is {abs(eccentricity) / gyration:.3g} radii of gyration from the centroid"
        raise keys.error("eccentricity", cause, "Check its unit, and those of the section's area and inertia.")


def check_stress(keys: Keys, key: str, stress: float, fpu: float) -> None:
    if not 0.1 * fpu <= stress < fpu:
        cause = f"this stresses the steel to {stress / fpu:.3g} times fpu"
        raise keys.error(key, cause, "Check the values and their units.")


def _stress(keys: Keys, key: str, low: float, high: float, meaning: str) -> float:
    value = keys.quantity(key, "stress")
    if not low <= value <= high:
        cause = f'"{keys.text(key)}" is not {meaning}, which lies from {low:g} to {high:g} MPa'
        raise keys.error(key, cause, "Check the unit.")
    return value
