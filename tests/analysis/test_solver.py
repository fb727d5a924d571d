import numpy as np
import pytest
from scipy.optimize import least_squares

from emulator._analysis.calibration import solver


@pytest.mark.parametrize("reach", [np.inf, 0.3])
@pytest.mark.parametrize("batch_values", [1, 25, 1000])
def test_the_solver_takes_the_steps_that_scipy_takes_alone(monkeypatch, reach, batch_values):
    def residuals(sets):
        return solver.side_by_side(10 * (sets[:, 1:] - sets[:, :-1] ** 2), np.cos(20 * sets))

    monkeypatch.setattr(solver, "_BATCH_VALUES", batch_values)
    start = np.array([-1.2, 0, 3, 0.5])
    bounds = start - reach, start + reach
    for steps in (1, 100):
        found = solver.solve(residuals, start, reach, max_nfev=steps)
        wanted = least_squares(
            lambda x: residuals(x[np.newaxis])[0], start, bounds=bounds, max_nfev=steps
        )
        assert found.x == pytest.approx(wanted.x, rel=1e-12)
        assert found.jac == pytest.approx(wanted.jac, rel=1e-12)
