import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp

from calib.laws.history import elastic_loss, ramped, relaxation
from calib.laws.registry import find_law
from calib.steel import History, Steel
from calib.units import YEAR

STEEL = Steel(fpu=1860, fpy=1670)
HOT_STEEL = replace(STEEL, hot_yield=((293.15, 1.0), (448.15, 0.8)))
E, ROOM = 195000, 293.15
EQ_19 = {"rho": 0.2, "k": 0.25, "gamma": 0.55, "c": 2.0, "h": 5.0, "q_over_kb": 14600.0}
TIMES = np.array([0.01, 0.9, 24, 1000, 1001, 8766, 5e5, 876600])
CENTURY = np.arange(100 * YEAR)


def lost(name, values, history, at, steel=STEEL, stress=1400):
    """Relaxation in MPa."""
    return stress * relaxation(find_law(name), values, steel, stress, history, np.array(at), ROOM)[0]


def arrhenius(kelvin):
    return np.exp(14600 / ROOM - 14600 / kelvin)


def eq_10(stress, unrelaxed, rho1=0.05, k=0.2):
    """Rates of relaxation in MPa an hour, as Bažant & Yu print them."""
    return k * rho1 ** (1 / k) / 1000 * unrelaxed / (1 - stress / unrelaxed) ** (1 / k - 1)


def eq_10_with_17(stress, unrelaxed):
    return eq_10(stress, unrelaxed, rho1=0.15 * (unrelaxed / (0.55 * 1670) - 1))


def eq_14(stress, unrelaxed):
    s0, sy = 0.55 * 1670, 10 * math.log(10) * 1670
    return unrelaxed / sy * (unrelaxed - s0) * math.exp(-sy / (unrelaxed - s0) * (1 - stress / unrelaxed))


def eq_20(stress, unrelaxed, threshold=0.55 * 1670, k=0.25, c=2):
    if stress <= threshold:
        return 0.0
    rho, zeta = 0.2 * math.exp(5 * unrelaxed / E), (unrelaxed - threshold) / (stress - threshold)
    factor = k * rho ** (1 / k) * c ** (1 - 1 / k) / (1000 * zeta ** (1 + 1 / c))
    return (unrelaxed - threshold) * factor * (zeta ** (1 / c) - 1) ** (1 - 1 / k)


def solved(rate, start, so_far, at):
    """A stiff solve of rate(hours, relaxation) in ln t. It starts late, because the rate is singular at 0."""
    solution = solve_ivp(
        lambda x, y: [math.exp(x) * rate(math.exp(x), y[0])],
        np.log([start, at[-1]]),
        [so_far],
        method="Radau",
        t_eval=np.log(at),
        rtol=1e-9,
        atol=1e-9,
    )
    assert solution.success
    return solution.y[0]


RATES = {"ceb-power": eq_10, "ceb-threshold": eq_10_with_17, "magura-log": eq_14, "bazant-yu": eq_20}
with_a_printed_rate = pytest.mark.parametrize("name", RATES)


def test_a_history_that_never_changes_is_the_closed_form(name, values, closed_form):
    history = History(np.array([0, 5.0, 700]), np.full(3, ROOM), np.zeros(3))
    assert lost(name, values, history, TIMES) / 1400 == pytest.approx([closed_form(t, 1400) for t in TIMES], rel=1e-10)


def test_stages_that_restart_the_law_keep_to_the_closed_form(name, values, closed_form):
    starts = np.repeat(np.geomspace(0.1, 8e5, 600), 2)
    history = History(np.r_[0, starts], strain=np.r_[0, np.tile([-1e-3, 0], 600)])  # drops of no duration
    assert lost(name, values, history, TIMES) / 1400 == pytest.approx([closed_form(t, 1400) for t in TIMES], rel=1e-10)


@with_a_printed_rate
def test_a_stress_drop_follows_the_printed_rate_equation(name, values, closed_form):
    at = [25, 100, 1000, 1e5]
    expected = solved(lambda t, r: RATES[name](1214 - r, 1214), 24, 1400 * closed_form(24, 1400), at)
    history = History(np.array([0, 24.0]), strain=np.array([0, -186 / E]))
    assert lost(name, values, history, at) == pytest.approx(expected, rel=1e-7)


@with_a_printed_rate
@pytest.mark.parametrize("change", [-1.5e-3, 6e-4])
def test_a_slow_change_of_strain_follows_the_printed_rate_equation(name, values, closed_form, change):
    hours, strain = np.array([0, 1, 1000, 30 * YEAR]), np.array([0, 0, change / 3, change])
    at = np.array([10, 1000, YEAR, 30 * YEAR, 100 * YEAR])

    def rate(t, so_far):
        unrelaxed = 1400 + E * np.interp(t, hours, strain)
        return RATES[name](unrelaxed - so_far, unrelaxed)

    history = ramped(History(hours, strain=strain), at)
    assert lost(name, values, history, at) == pytest.approx(solved(rate, 1, 1400 * closed_form(1, 1400), at), rel=2e-4)
    assert 1400 * elastic_loss(STEEL, 1400, history, at) == pytest.approx(-E * np.interp(at, hours, strain))


def test_heating_and_cooling_with_a_falling_yield_strength_follow_eq_20():
    hours, kelvin = np.array([0, 1, 100, 200.0]), np.array([ROOM, ROOM, 423.15, ROOM])
    at = np.array([20, 60, 100, 1000.0])

    def rate(t, so_far):
        now = np.interp(t, hours, kelvin)
        return arrhenius(now) * eq_20(1400 - so_far, 1400, 0.55 * 1670 * (1 - 0.2 * (now - ROOM) / 155))

    first = lost("bazant-yu", EQ_19, History(np.zeros(1)), [1.0])[0]
    found = lost("bazant-yu", EQ_19, ramped(History(hours, kelvin), at), at, HOT_STEEL)
    assert found == pytest.approx(solved(rate, 1, first, at), rel=5e-4)


def test_a_ramp_of_temperature_runs_on_the_integral_of_the_arrhenius_factor(name, values, closed_form):
    at = np.array([3, 12, 50.0])
    history = ramped(History(np.array([0, 12.0]), np.array([ROOM, 353.15])), at)
    reduced = [quad(lambda t: arrhenius(ROOM + 5 * min(t, 12)), 0, end, points=[12])[0] for end in at]
    assert lost(name, values, history, at) / 1400 == pytest.approx([closed_form(t, 1400) for t in reduced], rel=2e-4)


def test_a_repeated_time_is_a_jump_between_ramps():
    at = np.array([5, 10, 15.0])
    history = ramped(History(np.array([0, 10, 10, 20.0]), strain=np.array([0, -2, -6, -8]) * 1e-4), at)
    assert 1400 * elastic_loss(STEEL, 1400, history, at) == pytest.approx([19.5, 117, 136.5])


def test_100_years_at_20_degrees_are_4_at_40_and_8_when_the_two_alternate():
    def years_to_match(history):
        years = np.arange(0.5, 20, 0.05)
        return np.interp(century, lost("bazant-yu", EQ_19, history, years * YEAR), years)

    century = lost("bazant-yu", EQ_19, History(np.zeros(1)), [100 * YEAR])[0]
    half_days = np.arange(0, 20 * YEAR, 12)
    assert round(years_to_match(History(np.zeros(1), np.array([313.15])))) == 4
    assert round(years_to_match(History(half_days, np.resize([313.15, ROOM], len(half_days))))) == 8


def weather(hours):
    return 295 + 12 * np.sin(2 * np.pi * hours / YEAR) + 8 * np.sin(2 * np.pi * hours / 24)


def test_a_century_of_hourly_temperatures_is_the_closed_form_at_their_sum(name, values, closed_form):
    kelvin, ends = weather(CENTURY), [30, 8766, 876600]
    expected = [closed_form(math.fsum(arrhenius(kelvin[:end])), 1400) for end in ends]
    found = lost(name, values, History(CENTURY, kelvin), np.array(ends, dtype=float))
    assert found / 1400 == pytest.approx(expected, rel=1e-10)


def test_a_long_history_with_a_falling_yield_strength_is_near_its_hour_by_hour_steps():
    hours = np.arange(9000.0)
    kelvin = weather(hours) + 15 + 100 * ((hours >= 7000) & (hours < 7003))
    stress, expected = 1400, []
    for now in kelvin:  # Eq. 19, inverted for the equivalent time
        floor, rho = 0.55 * 1670 * (1 - 0.2 * (now - ROOM) / 155), 0.2 * math.exp(5 * 1400 / E)
        so_far = 1000 * (2 / rho * (((1400 - floor) / (stress - floor)) ** 0.5 - 1)) ** 4
        stress = floor + (1400 - floor) * (1 + rho / 2 * ((so_far + arrhenius(now)) / 1000) ** 0.25) ** -2
        expected.append(1400 - stress)
    at = np.array([24, 3000, 6990, 9000])
    found = lost("bazant-yu", EQ_19, History(hours, kelvin), at.astype(float), HOT_STEEL)
    assert found == pytest.approx(np.array(expected)[at - 1], rel=2e-3)


def test_columns_of_values_give_a_row_each():
    history = History(np.array([0, 24, 300.0]), np.array([ROOM, 330, 280]), np.array([0, -5e-4, 1e-4]))
    sets = [EQ_19, EQ_19 | {"rho": 0.05, "gamma": 0.8, "q_over_kb": 9000.0}]
    columns = {key: np.array([[values[key]] for values in sets]) for key in EQ_19}
    together = 1400 * relaxation(find_law("bazant-yu"), columns, STEEL, 1400, history, TIMES[::-1], ROOM)
    apart = [lost("bazant-yu", values, history, TIMES)[::-1] for values in sets]
    np.testing.assert_allclose(together, apart, rtol=1e-13)


@pytest.mark.parametrize("steel", [STEEL, Steel(fpy=1670), Steel(fpu=1860), Steel(elastic_limit=1600), Steel()])
def test_stressing_past_the_yield_strength_is_no_loss_and_unloads_elastically(steel):
    history = History(np.array([0, 10.0]), strain=np.array([0, -1e-3]))
    assert 1750 * elastic_loss(steel, 1750, history, np.array([5, 20.0])) == pytest.approx([0, 195], abs=1e-9)
