"""Does the 95 % range hold as far as the forecast extrapolates? calib beside a trend line.

    python benchmarks/extrapolation.py [--seeds 40] [MEASURED.csv ...]

The measured curves do not ship with calib.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import trials
from scipy import stats
from trials import Trial

import calib


def with_calib(trial: Trial) -> tuple[float, float]:
    forecast = calib.fit(trial.readings, mcmc=False).predict(trial.hours)
    return forecast.low, forecast.high


def with_trend_line(trial: Trial) -> tuple[float, float]:
    """The textbook prediction interval of a log-log regression."""
    hours, percent = trial.readings.to_numpy().T
    x, y, at = np.log(hours[percent > 0]), np.log(percent[percent > 0] / 100), np.log(trial.hours)
    line, count = stats.linregress(x, y), len(x)
    spread = np.sqrt(np.sum((y - line.intercept - line.slope * x) ** 2) / (count - 2))
    leverage = 1 / count + (at - x.mean()) ** 2 / np.sum((x - x.mean()) ** 2)
    centre, half = line.intercept + line.slope * at, stats.t.ppf(0.975, count - 2) * spread * np.sqrt(1 + leverage)
    return np.exp(centre - half), np.exp(centre + half)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measured", nargs="*", type=Path)
    parser.add_argument("--seeds", type=int, default=40, help="certificates of each family")
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    seeds = range(options.seeds)
    asked = [*trials.simulated(seeds), *trials.simulated(seeds, unseen=True), *trials.measured(options.measured)]

    with ProcessPoolExecutor(options.jobs) as pool:
        ranges = {"calib": list(pool.map(with_calib, asked)), "line": list(map(with_trend_line, asked))}
    trials.print_table({name: trials.scored(asked, np.array(found)) for name, found in ranges.items()})


if __name__ == "__main__":
    main()
