"""From past tests to a record: each test once, with its own free curve."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from calib.data.dataset import Dataset, Specimen, weakest
from calib.data.supplier import CURVE_HOURS, PastFit, Record
from calib.errors import InputError
from calib.fitting.campaign import mean_temperature
from calib.fitting.conditions import is_steady
from calib.forecast.specimen_curve import specimen_curve
from calib.grammar import quoted
from calib.messages.message import in_words
from calib.progress import Progress
from calib.suppliers.continuation import FEWEST_TESTS
from calib.suppliers.matching import same_test

_EVERY = 4  # one draw in so many gives the mean well enough


class PastTest(NamedTuple):
    """The ``fit`` is known if the test comes from an earlier record."""

    specimen: Specimen
    date: str = ""
    fit: PastFit | None = None


def tests_in(record: Record) -> list[PastTest]:
    return list(map(PastTest, record.dataset.specimens, record.dates, record.fits))


def learn(
    name: str,
    tests: Sequence[PastTest],
    datasets: Sequence[Dataset],
    progress: Progress | None = None,
) -> Record:
    """The ``datasets`` say where the tests came from."""
    left_out = dict(_repeated([test.specimen for test in tests]))
    kept: dict[str, PastTest] = {}
    for row, test in enumerate(tests):
        if progress:
            progress(test.specimen.name, row, len(tests))
        found = left_out.get(row) or (test if test.fit else _fitted(test))
        if isinstance(found, str):
            left_out[row] = found
            continue
        label = test.specimen.name
        while label in kept:
            label += "′"
        kept[label] = found._replace(specimen=replace(found.specimen, name=label))
    warnings = [f"{quoted(tests[row].specimen.name)} is left out: {why}" for row, why in sorted(left_out.items())]
    if len(kept) < FEWEST_TESTS:
        cause = " ".join([f"a record needs {FEWEST_TESTS} tests, and {len(kept)} can be used.", *warnings[:3]])
        raise InputError(f"{name}: {cause}\nAdd more past tests of this product.")

    ordered = list(kept.values())
    if all(test.date for test in ordered):
        ordered.sort(key=lambda test: test.date)
    dataset = Dataset(
        name,
        tuple(test.specimen for test in ordered),
        origin=weakest(dataset.origin for dataset in datasets),
        citation=" ".join(dict.fromkeys(dataset.citation for dataset in datasets if dataset.citation)),
        sources=tuple(dict.fromkeys(replace(s, understood=(), heading=()) for d in datasets for s in d.sources)),
        warnings=tuple(warnings),
    )
    return Record(dataset, tuple(test.fit for test in ordered if test.fit), tuple(test.date for test in ordered))


def _repeated(specimens: Sequence[Specimen]) -> Iterator[tuple[int, str]]:
    """Of two copies of a test, the longer stays, or else the first. Only tests that share a reading are compared."""
    having: dict[tuple[float, float], list[Specimen]] = {}
    for row, specimen in sorted(enumerate(specimens), key=lambda pair: -len(pair[1].hours)):
        readings = list(zip(specimen.hours.round(4).tolist(), specimen.loss.round(6).tolist(), strict=True))
        if twin := next((other for other in having.get(readings[0], ()) if same_test(specimen, other)), None):
            yield row, f"it is the same test as {quoted(twin.name)}."
            continue
        for reading in readings:
            having.setdefault(reading, []).append(specimen)


def _fitted(test: PastTest) -> PastTest | str:
    """With its curve, and without what a record has no use for; or why it cannot be used."""
    specimen = test.specimen
    if not is_steady(specimen):
        return "its strain or temperature changes."
    if specimen.doubts:
        return f"its readings are in doubt. {in_words(specimen.doubts[0])}"
    if specimen.loss.max() <= 0:
        return "it shows no loss."
    specimen = replace(specimen, temperature=mean_temperature(specimen), history=None, log=None, places={})
    own = specimen_curve(specimen)
    if own.miss:
        return f"the free curve {own.miss}."
    some = own.curve.thinned(_EVERY)
    curve = np.log(np.maximum(own.campaign.curve(some.law, some.values, 0, CURVE_HOURS), 1e-9)).mean(axis=0)
    return PastTest(
        specimen, test.date, PastFit(curve.round(5).tolist(), float(f"{own.reading_sd():.4g}"), list(own.outliers))
    )
