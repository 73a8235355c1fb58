"""The free curve of one campaign as a vector of unknowns, and their prior."""

from dataclasses import replace

import numpy as np

from calib.fitting.campaign import Campaign
from calib.fitting.master_curve import USUAL_SLOPE, MasterCurve
from calib.fitting.options import Options
from calib.forecast.curve import HEAT_TERMS, STEEPNESS, FreeCurve
from calib.forecast.shapes import STEP, Shapes, departures, knots_for
from calib.laws.builtin import GAMMA
from calib.laws.law import Parameter
from calib.laws.temperature import Q_OVER_KB, acceleration
from calib.steel import Array

HEAT = Parameter("heat", (0.04, 0.6), meaning="change of ln(loss) from 20 to 45 °C, beyond that of the clock")
_HEAT_SIZES = (1.0, 0.6, 0.6)  # of the heat factor's slope and its two bends, over that scale
_LEVEL_SD = 3.0  # of ln H at the last reading, about the readings' own: as good as flat
_KNEE = 0.3  # of the least loss that was read
_MORE_Q = 1.25  # over the master curve's, which the knots leave room for
_LOW_Q = 2000.0
_BELOW = 0.85  # of the lowest stress that shows a loss, where a start puts the threshold at most

_LEVEL, _RATE, _SHARE, _FLOOR, Q_COLUMN = range(5)
_PARAMETERS, HEAT_COLUMNS, _KNOTS = slice(4, 7), slice(7, 10), slice(10, None)


def as_asked(parameter: Parameter, options: Options) -> Parameter:
    return replace(parameter, prior=options.priors.get(parameter.name, parameter.prior))


class Coordinates:
    """A *point* is a curve as far as the readings bear on it, in terms to which ln(loss) answers almost linearly.

    It holds ln H at the end of the coolest tests; g at the last reading; the deviates of the share and the floor;
    Q/kB, γ and the steepness on their unbounded scales, each less its prior's mean; the terms of the heat factor; and g
    at the knots before the last reading. Points come a row each.

    Its *departures* are the same curve in the terms of the prior, in which they are normal about zero. ``roots`` turn
    independent deviates into the departures of a point and then of the knots ahead. There is one for each mix of
    sizes, whose log odds are ``odds``.
    """

    def __init__(self, campaign: Campaign, master: MasterCurve, options: Options, shapes: Shapes) -> None:
        self.campaign, self._master, self._fix, self._shapes = campaign, master, options.fix, shapes
        self._parameters = [as_asked(p, options) for p in (Q_OVER_KB, GAMMA, STEEPNESS)]
        self._q = options.fix.get(Q_OVER_KB.name, master.q_over_kb)
        firsts, lasts = self._ends(self._q)
        self._earliest, self._farthest = (campaign.specimens[i] for i in (np.argmin(firsts), np.argmax(lasts)))
        seen = campaign.temperatures_seen
        self._temperatures = float(seen.min()), float(1 / np.mean(1 / campaign.temperature)), float(seen.max())
        longest = int(np.ceil(np.max(lasts - firsts) / STEP))
        firsts, lasts = self._ends(self._q * (1 if campaign.one_temperature else _MORE_Q))
        self._count = int(np.ceil((lasts.max() - firsts.min()) / STEP))
        self._knots = knots_for(self._count)

        self._strength = next((name for name in ("fpy", "fpu") if campaign.knows(name)), None)
        weights = np.maximum(campaign.loss, 0)
        stresses = getattr(campaign.conditions, f"over_{self._strength or 'fpy'}")
        self._stress = float(np.average(stresses, weights=weights)) if self._strength else 0.0
        self._knee = _KNEE * float(weights[weights > 0].min())
        self._log_level = np.log(-np.log1p(-weights.max()))

        spreads = [_LEVEL_SD, shapes.spread, 1.0, 1.0, *(p.normal[1] for p in self._parameters), *_HEAT_SIZES]
        self.odds, shape_roots = departures(shapes, self._count, longest)
        self.size, whole = len(spreads) + self._count, len(spreads) + shape_roots.shape[1]
        self.roots = np.zeros((len(self.odds), whole, whole))
        self.roots[:, : len(spreads), : len(spreads)] = np.diag(spreads)
        self.roots[:, _KNOTS, _KNOTS] = shape_roots

    def starts(self) -> list[Array]:
        """The master curve and a plain power law, each scaled to the readings.

        Across temperatures the power law is tried twice: with the cited Q/kB, and with heat hardly a clock at all.
        """
        master, x = self._master, self._knots[: self._count + 1]
        last = self.campaign.clock(self._farthest, self._farthest.hours[-1:], self._q)
        by_master = self._start(
            master.rise(last + x) + np.log(master.slope(last + x)), master.slope(last + x[0]), self._q
        )
        energies = [Q_OVER_KB.typical] + [_LOW_Q] * (not self.campaign.one_temperature)
        return [by_master, *(self._start(USUAL_SLOPE * x, USUAL_SLOPE, q) for q in energies)]

    def predict(self, points: Array) -> Array:
        """The loss at every reading. Tests at one temperature cannot show the heat factor."""
        curve = self._tested(points)
        curve = replace(curve, temperatures=()) if self.campaign.one_temperature else curve
        return self.campaign.predict(curve.law, curve.values)

    def departures(self, points: Array) -> Array:
        level, exponent = self._at_last_reading(self._tested(points))
        found = points.copy()
        found[:, [_LEVEL]] = np.log(level) - self._log_level
        found[:, [_RATE]] = np.log(exponent / self._shapes.exponent)
        course = self._shapes.course(self._knots[: self._count], exponent, points[:, [_SHARE]])
        found[:, _KNOTS] -= points[:, [_RATE]] + course
        return found

    def curve(self, points: Array, ahead: Array) -> FreeCurve:
        """The whole curve, given also the departures of the knots ahead."""
        tested = self._tested(points)
        exponent, later = self._at_last_reading(tested)[1], self._knots > 0
        log_rate = tested.log_rate.copy()
        log_rate[:, later] += self._shapes.course(self._knots[later], exponent, points[:, [_SHARE]]) + ahead
        return replace(tested, log_rate=self._shapes.levelled(self._knots, log_rate, exponent, points[:, [_FLOOR]]))

    def _tested(self, points: Array) -> FreeCurve:
        """The curve up to the last reading. Beyond it, g stays level."""
        values = dict(zip(HEAT_TERMS, points.T[HEAT_COLUMNS, :, None], strict=True))
        for p, free in zip(self._parameters, points.T[_PARAMETERS, :, None], strict=True):
            fixed = self._fix.get(p.name)
            values[p.name] = p.from_free(p.normal[0] + free) if fixed is None else np.full_like(free, fixed)
        campaign, q_over_kb = self.campaign, values[Q_OVER_KB.name]
        first = campaign.clock(self._earliest, self._earliest.hours[:1], q_over_kb)
        last = campaign.clock(self._farthest, self._farthest.hours[-1:], q_over_kb)
        values |= {"origin": last, "start": first - last, "level": np.exp(points[:, [_LEVEL]])}

        from_last = np.repeat(points[:, [_RATE]], len(self._knots) - self._count, axis=1)
        log_rate = np.hstack([points[:, _KNOTS], from_last])
        curve = FreeCurve(self._knots, log_rate, values, self._strength, self._stress, self._temperatures, self._knee)
        if campaign.one_temperature:
            return curve
        cool_end = np.log(campaign.hours.max() * acceleration(self._temperatures[0], campaign.reference, q_over_kb))
        return replace(curve, values=values | {"level": values["level"] + curve.gain(np.minimum(cool_end - last, 0))})

    def _at_last_reading(self, curve: FreeCurve) -> tuple[Array, Array]:
        """H, and its slope on log-log axes."""
        level = curve.values["level"]
        return level, np.exp(curve.log_rate[:, [self._count]]) / level

    def _start(self, log_rate: Array, first_slope: Array | float, q_over_kb: float) -> Array:
        """A point from g at the knots, known but for a constant, and the log-log slope at the first of them."""
        campaign, point = self.campaign, np.zeros(self.size)
        q, gamma, _ = self._parameters
        lowest = np.min(campaign.conditions.over_fpy, where=campaign.loss > 0, initial=np.inf)
        threshold = np.fmin(gamma.from_free(np.array(gamma.normal[0])), _BELOW * lowest)
        point[_PARAMETERS][:2] = (
            q.to_free(q_over_kb or q.typical) - q.normal[0],
            gamma.to_free(threshold) - gamma.normal[0],
        )
        point[_RATE], point[_KNOTS] = log_rate[-1], log_rate[:-1]

        curve = self._tested(point[None])
        whole = np.exp(log_rate[0]) / first_slope + curve.gain(self._knots[None, :1])
        point[_LEVEL] = np.log(whole - (curve.values["level"] - 1)).item()
        logarithms = np.r_[_LEVEL, _RATE, np.arange(self.size)[_KNOTS]]
        point[logarithms] += self._log_level - np.log(whole).item()
        for _ in range(2):
            point[logarithms] += np.log(np.maximum(campaign.loss, 0).sum() / self.predict(point[None]).sum())
        return point

    def _ends(self, q_over_kb: float) -> Array:
        """The clock at each specimen's first reading, and at its last."""
        return np.transpose([self.campaign.clock(s, s.hours[[0, -1]], q_over_kb) for s in self.campaign.specimens])
