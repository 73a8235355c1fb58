"""The few numbers that MIDAS, SAP2000 and SOFiSTiK let a user type, nearest to the forecast.

None of these programs has been run. Each error is that of the code's formula which the program names.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from calib.design.codes.case import CODE_RHO1000, Case, OutOfRange
from calib.design.codes.rules import CEB_EXPONENT, ceb_fip
from calib.design.solvers.target import Agreement, NoTerms, Target
from calib.errors import InputError
from calib.forecast.service import TEST_HOURS
from calib.laws.builtin import GAMMA, MAGURA_LOG
from calib.laws.formulas import mc78_growth
from calib.laws.law import Conditions
from calib.messages.settings import Setting


@dataclass(frozen=True)
class Entry:
    """What to type, by name. Losses are in percent, as the programs take them."""

    values: Mapping[str, float]
    agreement: Agreement


def midas_ceb_fip(target: Target) -> Entry:
    """MC-78's final loss that meets the forecast at the end of the design life.

    MIDAS also offers the 1990 edition, but without its class, so that its exponent of time is not known.
    """
    final = float(target.to_fit()[-1] / mc78_growth(np.asarray(target.life)))
    return Entry({"final_loss": 100 * final}, target.compare(lambda hours: final * mc78_growth(hours)))


def midas_magura(target: Target) -> Entry:
    """Magura's log law, whose divisor is 10 or 45."""
    target.to_fit()
    over_fpy = target.specimen.over_fpy
    if not over_fpy:
        raise NoTerms(f"the stress over fpy is unknown. Fit again with {Setting('fpy')}")

    def entry(divisor: int) -> Entry:
        values = {"divisor": divisor, "gamma": GAMMA.typical}
        agreement = target.compare(lambda hours: MAGURA_LOG.evaluate(Conditions(hours, over_fpy=over_fpy), values))
        return Entry({"coefficient": divisor}, agreement)

    return _nearest([entry(10), entry(45)])


def sap2000(target: Target) -> Entry:
    """MC90's class, and the multiplier on it that meets the forecast at the end of the design life."""
    at_the_end, ratio = float(target.to_fit()[-1]), _ratio(target)

    def entry(steel_class: int, exponent: float) -> Entry:
        rho1000 = at_the_end / (target.life / TEST_HOURS) ** exponent
        of_class = ceb_fip(Case(ratio, TEST_HOURS, 1.0, 1.0, steel_class, CODE_RHO1000[steel_class]))
        agreement = target.compare(lambda hours: rho1000 * (hours / TEST_HOURS) ** exponent)
        return Entry({"class": steel_class, "scale_factor": rho1000 / of_class}, agreement)

    try:
        return _nearest([entry(steel_class, exponent) for steel_class, exponent in CEB_EXPONENT.items()])
    except OutOfRange as limit:
        raise NoTerms(f"CEB-FIP 90 {limit}") from None


def sofistik(target: Target) -> Entry:
    """The losses at 1000 h and two stresses, carried on in time by the exponent of EN 1992-1-1.

    Times ``factor_for_life``, they meet the forecast at the end of the design life instead.
    """
    at_the_end, ratio = float(target.to_fit()[-1]), _ratio(target)

    def at_1000_hours(share: float) -> float:
        return float(target.forecast(np.array([TEST_HOURS]), replace(target.service, ratio=share, stress=None))[0])

    try:
        low, high, own = (at_1000_hours(share) for share in (0.55, 0.70, ratio))
    except InputError:
        raise NoTerms("the forecast has no stress term, so it cannot give two stresses") from None
    agreement = target.compare(lambda hours: own * (hours / TEST_HOURS) ** (0.75 * (1 - ratio)))
    values = {"loss_at_055": 100 * low, "loss_at_070": 100 * high, "factor_for_life": at_the_end / agreement.losses[-1]}
    return Entry(values, agreement)


def _nearest(entries: list[Entry]) -> Entry:
    return min(entries, key=lambda entry: entry.agreement.error)


def _ratio(target: Target) -> float:
    if not target.specimen.over_fpu:
        raise NoTerms(f"the stress over fpu is unknown. Fit again with {Setting('fpu')}")
    return target.specimen.over_fpu
