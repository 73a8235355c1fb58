"""A whole ``calib fit`` and ``calib --help``, beside the mere import of the libraries. Needs a Unix.

python benchmarks/startup.py
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from random import Random

ROUNDS = 7
STEEL = ["--initial", "1302MPa", "--fpu", "1860MPa", "--fpy", "1670MPa", "--temperature", "20C"]


def supply(count: int, folder: str) -> str:
    """A file of ordinary specimens, each read eleven times to 1000 h."""
    path, random = Path(folder, f"{count}.csv"), Random(count)
    lines = ["Specimen,Time (h),Loss (%)"]
    for number in range(count):
        rho1, k = 2 * random.lognormvariate(0, 0.1), random.gauss(0.18, 0.01)
        for hours in (1, 2, 4, 8, 24, 48, 120, 240, 500, 750, 1000):
            lines.append(f"S{number},{hours},{rho1 * (hours / 1000) ** k + random.gauss(0, 0.01):.2f}")
    path.write_text("\n".join(lines))
    return str(path)


def measure(arguments: list[str]) -> tuple[float, float]:
    """Seconds, and peak memory in MB."""
    began = time.perf_counter()
    process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {arguments}")
    return time.perf_counter() - began, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    with tempfile.TemporaryDirectory() as out:
        commands = {
            "import pandas, lmfit, emcee, pyplot": ["-c", "import pandas, lmfit, emcee, matplotlib.pyplot"],
            "calib fit, all laws and the report": ["-m", "calib", "fit", "strand-certificate", "--out", out],
            **{
                f"the same for {count} specimens": ["-m", "calib", "fit", supply(count, out), *STEEL, "--out", out]
                for count in (10, 100)
            },
            "calib --help": ["-m", "calib", "--help"],
        }
        rounds = [[measure(command) for command in commands.values()] for _ in range(ROUNDS)]
        most = measure(["-m", "calib", "fit", supply(1000, out), *STEEL, "--out", out])
    seconds = [statistics.median(s for s, _ in runs) for runs in zip(*rounds, strict=True)]
    print("| command | seconds | over the import | over the certificate | peak MB |\n|---|--:|--:|--:|--:|")
    for name, took, (_, memory) in zip(commands, seconds, rounds[-1], strict=True):
        print(f"| {name} | {took:.2f} | {took / seconds[0]:.2f} | {took / seconds[1]:.2f} | {memory:.0f} |")
    print(f"1000 specimens, once: {most[0]:.0f} s and {most[1]:.0f} MB.")


if __name__ == "__main__":
    main()
