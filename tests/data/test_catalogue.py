import runpy
from dataclasses import asdict

import numpy as np
import pytest

from calib.data import catalogue
from calib.errors import InputError

ORIGINS = {
    "buckler-scribner": "reconstructed",
    "buckler-scribner-rho1": "published",
    "ceb-mc90-class-1": "published",
    "ceb-mc90-class-2": "published",
    "ceb-mc90-class-3": "published",
    "magura": "reconstructed",
    "rostasy": "simulated",
    "shinko": "reconstructed",
    "strand-certificate": "measured",
}
HALF_A_STEP = 0.5001e-4


def specimen(dataset, name):
    return catalogue.load(dataset).only([name]).specimens[0]


def eq_19(hours, rho, over_fpy, k=0.25):
    return (1 - 0.55 / over_fpy) * (1 - (1 + rho / 2 * (hours / 1000) ** k) ** -2)


def test_every_dataset_states_its_origin_source_and_assumptions():
    datasets = list(map(catalogue.load, catalogue.names()))
    assert {dataset.name: dataset.origin for dataset in datasets} == ORIGINS
    assert all(dataset.citation and dataset.description and dataset.assumptions for dataset in datasets)


def test_the_parquet_files_are_what_their_sources_build(root):
    build = runpy.run_path(str(root / "datasets" / "build.py"))["build"]
    built = {source.stem: asdict(build(source)) for source in (root / "datasets" / "sources").iterdir()}
    stored = {name: asdict(catalogue.load(name)) for name in catalogue.names()}
    np.testing.assert_equal(stored, built, err_msg="Run: python datasets/build.py")


def test_an_unknown_name_gets_the_nearest():
    with pytest.raises(InputError, match='Did you mean "shinko"'):
        catalogue.load("shinco")


def test_the_certificate_holds_the_suppliers_readings(shared):
    hours, load = np.loadtxt(shared / "strand-certificate.csv", delimiter=",", skiprows=1).T
    strand = specimen("strand-certificate", "strand")
    assert list(strand.hours) == list(hours[1:])
    assert strand.loss == pytest.approx(1 - load[1:] / load[0], rel=1e-12)
    assert (strand.over_fpu, strand.over_fpy) == pytest.approx((26.98 / 40.2, 26.98 / 36.1))


def test_test_1_ends_at_the_five_published_values():
    for published in catalogue.load("buckler-scribner-rho1").specimens:
        curve = specimen("buckler-scribner", published.name)
        assert curve.stress == published.stress
        assert curve.loss == pytest.approx(published.loss * (curve.hours / 1000) ** 0.25, abs=HALF_A_STEP)


@pytest.mark.parametrize("stress", [1303, 1400])
def test_test_2_drops_to_1214_mpa_and_goes_on_by_equivalent_time(stress):
    def at_1000_hours(unrelaxed):
        return unrelaxed * 0.15 * (unrelaxed / (0.55 * 1807) - 1)

    test = specimen("buckler-scribner", f"II-{stress}")
    lower, so_far = stress + 194500 * test.history.strain[-1], at_1000_hours(stress) * 0.024**0.25
    assert lower - so_far == pytest.approx(1214, abs=0.5)
    later = test.hours > 24
    relaxed = (so_far**4 + at_1000_hours(lower) ** 4 * (test.hours[later] - 24) / 1000) ** 0.25
    assert test.loss[later] == pytest.approx(1 - (lower - relaxed) / stress, abs=HALF_A_STEP)


def test_maguras_two_steels_follow_their_printed_formulas():
    wire, tempered = specimen("magura", "wire-0.8"), specimen("magura", "OT-0.8")
    assert wire.loss[wire.hours == 1000] == pytest.approx(1 - 1 / (1 + 10**-1.05), abs=HALF_A_STEP)
    rho = 0.34 * np.exp(0.01 * 1156 / 2e5)
    assert tempered.loss == pytest.approx(eq_19(tempered.hours, rho, 0.8), abs=HALF_A_STEP)


def test_shinkos_curves_are_those_of_a_steel_that_loses_13_percent_in_100_years():
    assert eq_19(876600, 0.1036, 0.7 / 0.85) == pytest.approx(0.13, abs=5e-5)
    for test in catalogue.load("shinko").specimens:
        reduced = test.hours * np.exp(14600 / 293.15 - 14600 / test.temperature)
        assert test.loss == pytest.approx(eq_19(reduced, 0.1036, 0.7 / 0.85), abs=HALF_A_STEP)


def test_rostasys_hottest_test_has_a_lower_yield_strength():
    test = specimen("rostasy", "175C-1330")
    reduced = test.hours * np.exp(14600 / 293.15 - 14600 / 448.15)
    assert test.loss == pytest.approx(eq_19(reduced, 0.03, 1330 / (0.88 * 1570), k=0.2), abs=HALF_A_STEP)


def test_stepwise_heating_carries_the_printed_inelastic_strain():
    history = specimen("rostasy", "steps-175C").history
    assert history.strain == pytest.approx(-2.8e-6 * (history.temperature - 293.15))


def test_no_reading_falls_on_a_change():
    tests = [s for name in catalogue.names() for s in catalogue.load(name).specimens if s.history]
    assert len(tests) == 4
    assert not any(np.isin(test.hours, test.history.hours).any() for test in tests)
