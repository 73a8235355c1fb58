"""Relaxation by the American, Chinese and Brazilian codes, each as a share of the initial stress.

Their texts are not public. The formulas are those of WSDOT's WBFL library (AASHTO), of a transcription
(JTG 3362) and of two public libraries (NBR 6118).
"""

import math

import numpy as np

from calib.design.codes.case import LONG_TERM, Case, require

_AASHTO_THRESHOLD = 0.55  # of fpy
_JTG_DAYS, _JTG_SHARES = (2, 10, 20, 30, 40), (0.50, 0.61, 0.74, 0.87, 1.0)  # Table C.3.1
_NBR_RATIOS = (0.5, 0.6, 0.7, 0.8)
_NBR_PERCENT = {  # ψ1000, by class
    "strand": {1: (0, 3.5, 7.0, 12.0), 2: (0, 1.3, 2.5, 3.5), 3: (0, 1.5, 4.0, 7.0)},
    "wire": {1: (0, 2.5, 5.0, 8.5), 2: (0, 1.0, 2.0, 3.0), 3: (0, 1.5, 4.0, 7.0)},
}


def aashto(case: Case) -> float:
    """AASHTO LRFD, refined estimate: the loss up to the deck's placement, and the same again after it."""
    require(case.hours >= LONG_TERM, "gives the final loss (50 years on) only")
    return 2 * _to_deck(case)


def aashto_deck(case: Case) -> float:
    """AASHTO LRFD, refined estimate, from transfer to the deck's placement. It has no term of time."""
    require(case.hours < LONG_TERM, "ends when the deck is placed")
    return _to_deck(case)


def aashto_intrinsic(case: Case) -> float:
    """AASHTO LRFD 2004 at constant strain: log10(24 days)/A (fpj/fpy − 0.55), and none in the first hour."""
    return math.log10(max(case.hours, 1)) / case.by_class({1: 10, 2: 40}) * _excess(case)


def jtg3362(case: Case) -> float:
    """JTG 3362, Eq. (6.2.6-1): ψ ζ (0.52 σ/fpk − 0.26), times the share that Appendix C gives the time."""
    zeta, psi = case.by_class({1: 1.0, 2: 0.3}), 0.9 if case.overstressed else 1.0
    days = case.hours / 24
    require(days >= _JTG_DAYS[0], "starts at 2 days")
    final = psi * zeta * max(0.52 * case.over_fpu - 0.26, 0)
    return final * float(np.interp(days, _JTG_DAYS, _JTG_SHARES))


def nbr6118(case: Case) -> float:
    """NBR 6118: ψ1000 (days/41.67)^0.15, and 2.5 ψ1000 as the final value, which that meets at 51 years."""
    at_1000_hours = case.by_ratio(_NBR_RATIOS, case.by_class(_NBR_PERCENT[case.product])) / 100
    return at_1000_hours * (2.5 if case.hours >= LONG_TERM else (case.hours / 24 / 41.67) ** 0.15)


def _to_deck(case: Case) -> float:
    """(fpt/fpy − 0.55)/KL."""
    return _excess(case) / case.by_class({1: 7, 2: 30})


def _excess(case: Case) -> float:
    return max(case.over_fpy - _AASHTO_THRESHOLD, 0)
