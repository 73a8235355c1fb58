import pytest

# A plausible steel for every law. bazant-yu has h > 0, so that its strain term is at work.
VALUES = {
    "ceb-power": {"rho1": 0.05, "k": 0.2},
    "ceb-threshold": {"slope": 0.15, "gamma": 0.55, "k": 0.2},
    "bazant-yu": {"rho": 0.2, "k": 0.25, "gamma": 0.55, "c": 2.0, "h": 5.0},
    "magura-log": {"divisor": 10.0, "gamma": 0.55},
    "logarithmic": {"slope": 0.004, "tau": 0.3},
    "mc78": {"eta_inf": 1.5},
    "ec2": {"rho1000": 8.0, "k1": 5.39, "k2": 6.7},
}


@pytest.fixture(scope="session", params=VALUES)
def name(request):
    """The name of each built-in law in turn."""
    return request.param


@pytest.fixture
def values(name):
    return VALUES[name] | {"q_over_kb": 14600.0}


@pytest.fixture
def closed_form(name):
    """The law with those values, written out again from its source, for fpu 1860, fpy 1670 and E 195000."""
    from math import exp, log, log10

    def growth(t):
        return log(t / 10 + 1) / 16 if t <= 1000 else min(t / 5e5, 1) ** 0.2

    def eq_19(t, s):
        rho = 0.2 * exp(5 * s / 195000)
        return 1 - (min(918.5, s) + max(s - 918.5, 0) * (1 + rho / 2 * (t / 1000) ** 0.25) ** -2) / s

    return {
        "ceb-power": lambda t, s: 0.05 * (t / 1000) ** 0.2,
        "ceb-threshold": lambda t, s: 0.15 * max(s / 918.5 - 1, 0) * (t / 1000) ** 0.2,
        "bazant-yu": eq_19,
        "magura-log": lambda t, s: max(log10(t), 0) / 10 * max(s / 1670 - 0.55, 0),
        "logarithmic": lambda t, s: 0.004 * log(1 + t / 0.3),
        "mc78": lambda t, s: 1.5 * max(s / 1860 - 0.4, 0) ** 2 * growth(t),
        "ec2": lambda t, s: 5.39 * 8 * exp(6.7 * s / 1860) * (t / 1000) ** (0.75 * (1 - s / 1860)) * 1e-5,
    }[name]
