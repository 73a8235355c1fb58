"""How often 95 % intervals hold the truth, for calib and for plain lmfit.

python benchmarks/intervals.py [--campaigns 400] [--jobs 2] [CASE ...]
"""

import argparse
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import lmfit
import numpy as np
import pandas as pd
import simulated
from scipy import stats

import calib

CASES = {case.__name__: case for case in (*simulated.WITHIN_THE_MODEL, *simulated.BEYOND_THE_MODEL)}
FORECAST = "loss at 1000 h"

Intervals = dict[str, tuple[float, float]]


def with_calib(simulation: simulated.Simulation, mcmc: bool) -> Intervals:
    """The default fit: the forecast spans the laws, and the parameters are those of the true law."""
    facts = {"fpu": f"{simulated.FPU}MPa", "fpy": f"{simulated.FPY}MPa"} if simulation.strengths else {}
    if facts and "Specimen" not in simulation.readings:
        facts["initial"] = f"{simulated.STRESS}MPa"
    result = calib.fit(simulation.readings, origin="simulated", mcmc=mcmc, **facts)
    parameters = next(fit.parameters for fit in result.fits if fit.law.name == simulation.law)
    found = {name: parameters[name] for name in simulation.truth} | {FORECAST: result.forecast[0]}
    return {name: (interval.low, interval.high) for name, interval in found.items()}


def with_lmfit(simulation: simulated.Simulation) -> Intervals:
    """Standard errors times Student's t, and lmfit's prediction band, which is wider than its confidence band."""
    table = simulation.readings
    tests, wanted = {"hours": table["Time (h)"].to_numpy()}, {"hours": np.array([1000.0])}
    model, start = lmfit.Model(simulated.power), {"rho1": 0.03, "k": 0.2}
    if simulation.law == "ceb-threshold":
        tests |= {
            "stress": table["Initial stress (MPa)"].to_numpy(),
            "celsius": table["Temperature (°C)"].to_numpy(),
        }
        wanted |= {"stress": np.array([simulated.STRESS]), "celsius": np.array([20.0])}
        model, start = lmfit.Model(simulated.threshold, independent_vars=list(tests)), simulation.truth
    result = model.fit(table["Loss (%)"].to_numpy() / 100, **start, **tests)
    result.eval_uncertainty(sigma=0.95, **wanted)
    student = stats.t.ppf(0.975, result.nfree)
    found = {
        name: (result.params[name].value, student * (result.params[name].stderr or 0)) for name in simulation.truth
    }
    found[FORECAST] = result.eval(**wanted)[0], result.dely_predicted[0]
    return {name: (value - half, value + half) for name, (value, half) in found.items()}


def trial(case: Callable[..., simulated.Simulation], mcmc: bool, seed: int) -> list[dict[str, object]]:
    simulation = case(np.random.default_rng([seed, list(CASES).index(case.__name__)]))
    truth = simulation.truth | {FORECAST: simulation.at_1000}
    return [
        {
            "quantity": name,
            "tool": tool,
            "held": low <= truth[name] <= high,
            "width": (high - low) / truth[name],
        }
        for tool, intervals in (("calib", with_calib(simulation, mcmc)), ("lmfit", with_lmfit(simulation)))
        for name, (low, high) in intervals.items()
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--campaigns", type=int, default=400)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--no-mcmc", action="store_true")
    options = parser.parse_args()

    print("| case | quantity | calib holds | lmfit holds | calib's width | lmfit's width |\n|---|---|--:|--:|--:|--:|")
    with ProcessPoolExecutor(options.jobs) as pool:
        for name in options.cases or CASES:
            trials = pool.map(partial(trial, CASES[name], not options.no_mcmc), range(options.campaigns))
            for quantity, rows in pd.DataFrame(row for found in trials for row in found).groupby(
                "quantity", sort=False
            ):
                tools = rows.groupby("tool")
                cells = [f"{100 * x:.1f} %" for x in tools.held.mean()] + [
                    f"{100 * x:.0f} %" for x in tools.width.median()
                ]
                print(f"| {name.replace('_', ' ')} | {quantity} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
