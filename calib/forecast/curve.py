"""The free curve: a loss that rises with time, and has no set shape.

    loss = (stress factor) × (1 − exp(−(heat factor) × H)),    dH/dx = exp g(x),    x = ln(reduced time)

g is straight between knots. A rising g is a power law, a level one the semi-log line, and a falling one a floor.
H is counted from the last reading, so a late zero moves the curve and leaves its shape alone. Heat speeds up the
clock, and its factor lets it change the size of the loss as well. Outside the tested temperatures that factor also
allows for a mechanism that the tests could not show, which can only add to the loss.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import exprel

from calib.laws.builtin import GAMMA
from calib.laws.law import Conditions, Law, Parameter
from calib.laws.temperature import Q_OVER_KB
from calib.steel import Array

USUAL_YIELD = 0.9  # fpy/fpu, where fpy is not known
STEEPNESS = Parameter("steepness", (0.7, 2.2), meaning="power of the stress above a threshold of 0.55 fpy", cited=1.25)
HEAT_TERMS = ("heat_slope", "heat_bend_warm", "heat_bend_cool")
UNSEEN = "heat_unseen"  # the gain of ln(loss) for each unit of warmth outside the tests, or of what cooling saves
_HEAT_STEP = 1 / 293.15 - 1 / 318.15  # the unit of warmth: that from 20 to 45 °C
_BEND_POWER = 1.5  # as the spread of a line whose slope wanders
_MOST_UNDONE = 0.9
_STEEPEST = 0.5  # power of time before the first reading, where there is a knee: that of diffusion
_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class FreeCurve:
    """Draws of the curve, a row each.

    ``knots`` are values of x, which is zero at each draw's ``origin``, the last reading. ``log_rate`` is g at the
    knots. ``values`` holds the columns ``origin``, ``level`` (H there), ``start`` (x at the first reading), ``gamma``,
    ``steepness`` and ``q_over_kb``. The stress factor is one at ``stress``, a share of the ``strength`` named. The heat
    factor is one at the middle one of the ``temperatures``, whose others are the ends of the tested range, and
    ``values`` holds its terms. Below ``knee``, H bends so as to stay positive. The curves of format 2 have neither.
    """

    knots: Array
    log_rate: Array
    values: Mapping[str, Array]
    strength: str | None
    stress: float
    temperatures: Sequence[float] = ()
    knee: float = 0.0

    @property
    def law(self) -> Law:
        """The draws as a law, to take through any history with their own ``values``.

        It refers to the curve, so caching it would keep every curve in memory until a full garbage collection.
        """
        needs = (self.strength,) if self.strength else ()
        parameters, heated = (GAMMA, STEEPNESS), bool(self.temperatures)
        return Law("free curve", self._loss, parameters, needs=needs, inverse=self._hours, reads_temperature=heated)

    def thinned(self, every: int) -> "FreeCurve":
        values = {name: column[::every] for name, column in self.values.items()}
        return self if every == 1 else replace(self, log_rate=self.log_rate[::every], values=values)

    def present(self) -> Array:
        """All that the readings bear on, a row a draw."""
        names = ("origin", Q_OVER_KB.name, GAMMA.name, STEEPNESS.name, *HEAT_TERMS)
        columns = [np.log(self.values["level"]), *(self.values[name] for name in names if name in self.values)]
        return np.hstack([*columns, self.log_rate[:, self.knots <= 0]])

    def gain(self, since: Array) -> Array:
        """Of H, from a column of x to the last reading."""
        return self.values["level"] - replace(self, knee=0.0)._on_pieces(since)[0]

    def _loss(self, test: Conditions, gamma: Array, steepness: Array) -> Array:
        x = np.log(np.maximum(test.hours, _TINY)) - self.values["origin"]
        loss = self._factor(test, gamma, steepness) * -np.expm1(np.minimum(-self._height(x) * self._heat(test), 50))
        return np.minimum(loss, 1) * (test.hours > 0)

    def _hours(self, test: Conditions, loss: Array, gamma: Array, steepness: Array) -> Array:
        height = -np.log1p(-loss / self._factor(test, gamma, steepness)) / self._heat(test)
        return np.exp(self._clock(height) + self.values["origin"])

    def _factor(self, test: Conditions, gamma: Array, steepness: Array) -> Array | float:
        """A power of the stress above the threshold. ``steepness`` alone sets its slope at the tested stress."""
        if self.strength is None:
            return 1.0
        scale = 1 if self.strength == "fpy" else 1 / USUAL_YIELD
        asked, tested = scale * getattr(test, f"over_{self.strength}"), scale * self.stress
        threshold, usual = np.minimum(gamma, 0.9 * tested), min(GAMMA.typical, 0.8 * tested)
        power = steepness * (tested - threshold) / (tested - usual)
        return (np.maximum(asked - threshold, 0) / (tested - threshold)) ** power

    def _heat(self, test: Conditions) -> Array | float:
        """Outside the tests it may undo most of what the clock does at the first reading, and no more."""
        if not self.temperatures:
            return 1.0
        coolest, _, hottest = self.temperatures
        edge = np.clip(test.temperature, coolest, hottest)
        at_edge, outside = self._log_heat(edge), 1 / edge - 1 / test.temperature
        by_clock = self._early[1] * self.values[Q_OVER_KB.name] * outside
        unseen = self.values.get(UNSEEN, 0.0) * np.maximum(np.abs(outside) / _HEAT_STEP, -by_clock)
        beyond, limit = self._log_heat(test.temperature) - at_edge + unseen, -_MOST_UNDONE * by_clock
        return np.exp(at_edge + np.where(outside > 0, np.maximum(beyond, limit), np.minimum(beyond, limit)))

    def _log_heat(self, kelvin: Array | float) -> Array:
        warmth = (1 / self.temperatures[1] - 1 / kelvin) / _HEAT_STEP
        slope, warm, cool = (self.values[name] for name in HEAT_TERMS)
        return slope * warmth + np.where(warmth > 0, warm, cool) * np.abs(warmth) ** _BEND_POWER

    @cached_property
    def _pieces(self) -> tuple[Array, Array, Array]:
        """H, its rate and the slope of g at the start of each piece. The last piece has no end."""
        spans = np.diff(self.knots)
        rate, slope = np.exp(self.log_rate[:, :-1]), np.diff(self.log_rate) / spans
        rises = rate * spans * exprel(slope * spans)
        first = self.values["level"] - rises[:, self.knots[:-1] < 0].sum(axis=1, keepdims=True)
        return np.cumsum(np.hstack([first, rises[:, :-1]]), axis=1), rate, slope

    @cached_property
    def _early(self) -> tuple[Array, Array]:
        """H at the first reading, and the power of time that joins it smoothly from before."""
        height, rate = self._on_pieces(self.values["start"])
        return height, np.minimum(rate / np.maximum(height, rate), _STEEPEST if self.knee else 1)

    def _on_pieces(self, x: Array) -> tuple[Array, Array]:
        piece = np.maximum(np.searchsorted(self.knots[:-1], x) - 1, 0)
        height, rate, slope = (np.take_along_axis(part, piece, axis=1) for part in self._pieces)
        within = x - self.knots[piece]
        growth = np.minimum(slope * within, 50)
        height, rate = height + rate * within * exprel(growth), rate * np.exp(growth)
        if not self.knee:
            return height, rate
        bend = self.knee / (2 * self.knee - np.minimum(height, self.knee))
        return np.maximum(height, self.knee * bend), rate * bend**2

    def _height(self, x: Array) -> Array:
        start = self.values["start"]
        return self._on_pieces(np.maximum(x, start))[0] * np.exp(self._early[1] * np.minimum(x - start, 0))

    def _clock(self, wanted: Array) -> Array:
        """The x at which H is ``wanted``; NaN if it never is."""
        wanted = np.broadcast_to(wanted, np.broadcast_shapes(np.shape(wanted), self.values["level"].shape))
        unbent = np.where(wanted < self.knee, self.knee * (2 - self.knee / wanted), wanted)
        piece = np.maximum((self._pieces[0][:, None] <= unbent[..., None]).sum(axis=2) - 1, 0)
        height, rate, slope = (np.take_along_axis(part, piece, axis=1) for part in self._pieces)
        straight = (unbent - height) / rate
        bend = slope * straight
        on_pieces = self.knots[piece] + straight * np.where(bend == 0, 1, np.log1p(bend) / bend)
        first, power = self._early
        return np.where(wanted < first, self.values["start"] + np.log(wanted / first) / power, on_pieces)
