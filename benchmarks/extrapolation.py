"""Does the 95 % range hold as far as the forecast extrapolates? calib, its release 0.1, and a trend line.

    python benchmarks/extrapolation.py [--seeds 40] [MEASURED.csv ...]

Release 0.1 is taken from this repository's history. The measured curves do not ship with calib.
"""

import argparse
import io
import multiprocessing
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np
import trials
from scipy import stats
from shapes import Array
from trials import Trial

ROOT, FIRST_RELEASE = Path(__file__).parent.parent, "32c9255"


def with_calib(trial: Trial) -> tuple[float, float]:
    import calib  # late, so that a worker takes the release at the front of its path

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


def _put_first(folder: str) -> None:
    sys.path.insert(0, folder)


def by_release(folder: str, asked: list[Trial], jobs: int) -> Array:
    with multiprocessing.get_context("spawn").Pool(jobs, _put_first, [folder]) as pool:
        return np.array(pool.map(with_calib, asked))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measured", nargs="*", type=Path)
    parser.add_argument("--seeds", type=int, default=40, help="certificates of each family")
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    seeds = range(options.seeds)
    asked = [*trials.simulated(seeds), *trials.simulated(seeds, unseen=True), *trials.measured(options.measured)]

    archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as first, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(first)
        ranges = {
            "calib": by_release(str(ROOT), asked, options.jobs),
            "0.1": by_release(first, asked, options.jobs),
            "line": np.array(list(map(with_trend_line, asked))),
        }
    trials.print_table({name: trials.scored(asked, found) for name, found in ranges.items()})


if __name__ == "__main__":
    main()
