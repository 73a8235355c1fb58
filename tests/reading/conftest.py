import numpy as np
import pytest

from calib.errors import InputError
from calib.messages.message import as_flags
from calib.reading.readers.read import read


@pytest.fixture
def reads(saved):
    return lambda content, **options: read(saved(content), **options)


@pytest.fixture
def refusal(reads):
    """The message with which a file is refused, as the terminal shows it. It always has a cause and a cure."""

    def message(content, **options):
        with pytest.raises(InputError) as error:
            reads(content, **options)
        assert len(str(error.value).splitlines()) == 2
        return as_flags(error.value)

    return message


@pytest.fixture
def account():
    """All that a dataset says of how it was read, as one text."""
    return lambda dataset: "\n".join(f"{topic}: {as_flags(text)}" for topic, text in dataset.sources[0].understood)


@pytest.fixture
def is_sample():
    """Check for the invented test that most files here hold: 25 kN, less 1 % at 10 h and 2 % at 1000 h."""

    def check(dataset):
        [specimen] = dataset.specimens
        np.testing.assert_allclose(specimen.hours, [10, 1000], rtol=1e-9)
        np.testing.assert_allclose(specimen.loss, [0.01, 0.02], rtol=1e-9)
        return True

    return check
