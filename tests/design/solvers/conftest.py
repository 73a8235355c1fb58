import pytest

import calib
from calib.calibration.stored import stored_files
from calib.files.writing import write_files


@pytest.fixture(scope="package")
def stored(tmp_path_factory):
    def save(calibration):
        folder = tmp_path_factory.mktemp("steel")
        write_files(folder, stored_files(calibration))
        return folder

    return save


@pytest.fixture(scope="package")
def coil(stored, certificate):
    return stored(certificate)


@pytest.fixture(scope="package")
def levelling():
    """A steel whose curve is no power law: it bends towards its floor."""
    return calib.fit("shinko", "bazant-yu", mcmc=False)
