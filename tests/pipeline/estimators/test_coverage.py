"""A quick, seeded run of the coverage benchmark. benchmarks/coverage.py measures it closely."""

import pytest

from benchmarks.coverage import BROKEN, HOLDING, performance

pytestmark = pytest.mark.thorough

STUDIES = 300  # coverage of 95% then has a standard error of 1.3 points


@pytest.mark.parametrize("name", HOLDING)
def test_intervals_cover_at_the_usual_size(name):
    study, sizes = HOLDING[name]
    _, median_bias, coverage, refused = performance(study, list(sizes.values())[-1], STUDIES)
    assert 0.91 < coverage < 0.995 and abs(median_bias) < 0.05 and refused < 0.01


def test_allowing_for_samples_restores_the_coverage_of_psd():
    study = BROKEN["PSD, fish of a sample alike (0.2)"][0]
    assert performance(study, True, STUDIES)[2] < 0.8 < 0.9 < performance(study, False, STUDIES)[2]
