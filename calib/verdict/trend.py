"""The trend of the earlier readings. No later reading confirms the last one, so it is checked against this."""

from typing import NamedTuple

import numpy as np

from calib.data.dataset import Specimen

SMALLEST_SLIP = 5e-4  # a loss that is off by less changes no verdict
_FAR = 5.0  # times the scatter of the readings
_LEAST_NOISE = 1e-4  # assumed where two readings show none


class Trend(NamedTuple):
    """The loss at the last reading, the ``least`` and ``most`` that it leads to, and the ``margin`` of chance."""

    start: float
    least: float
    most: float
    margin: float

    def lags(self, loss: float, share: float) -> bool:
        """Whether this loss has gained clearly less than a ``share`` of the least gain."""
        return loss - self.start < share * (self.least - self.start) and loss < self.least - self.margin

    def outruns(self, loss: float, times: float) -> bool:
        return loss - self.start > times * (self.most - self.start) and loss > self.most + self.margin


def smallest_slip(specimen: Specimen) -> float:
    return max(SMALLEST_SLIP, 2 * specimen.resolution)


def trend(specimen: Specimen, hours: float) -> Trend | None:
    """At ``hours``, a steel lies between the line of its latest readings in log time and their power law."""
    time, loss = specimen.hours[specimen.loss > 0], specimen.loss[specimen.loss > 0]
    times = np.unique(time)
    if len(times) < 2:
        return None
    recent = time >= min(times[-1] / 30, times[-min(len(times), 5)])
    x, loss = np.log(np.r_[time[recent], times[-1], hours]), loss[recent]
    seen = x[:-2]
    line = np.polyval(np.polyfit(seen, loss, 1), x)
    power = np.exp(np.minimum(np.polyval(np.polyfit(seen, np.log(loss), 1, w=loss), x), 0))
    better = min(line, power, key=lambda curve: np.sum((curve[:-2] - loss) ** 2))
    least, most = sorted(better[-2] + curve[-1] - curve[-2] for curve in (line, power))

    scatter = np.sqrt(np.sum((better[:-2] - loss) ** 2) / (len(loss) - 2)) if len(loss) > 2 else _LEAST_NOISE
    leverage = np.sqrt(1 + (x[-1] - x[-2]) ** 2 / (len(seen) * seen.var()))
    margin = _FAR * leverage * max(scatter, specimen.resolution / 12**0.5)
    return Trend(float(better[-2]), float(least), float(most), float(max(margin, smallest_slip(specimen))))
