import numpy as np
import pytest

from smallhydro_tables.core.numeric import power


@pytest.mark.parametrize("exponent", [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 5.5, 6.0, 7.0, 13.0, -3.0])
def test_a_power_multiplied_out_is_the_power(exponent):
    bases = np.array([0.1, 0.75, 1, 2.5])
    assert power(bases, exponent) == pytest.approx(bases**exponent, rel=1e-14)
