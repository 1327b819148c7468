import numpy as np
import xarray as xr

from tailcast.paper.standin import simulate_run
from tailcast.paper.standin_file import write_run


def test_file_is_cf_and_says_that_it_is_synthetic(tmp_path):
    path = tmp_path / "runs" / "run2.nc"
    write_run(path, seed=5, run=2, years=4)

    assert list(path.parent.iterdir()) == [path]
    with xr.open_dataset(path) as data:
        assert data.attrs["tailcast_synthetic"] == "synthetic stand-in"
        assert data.pr.dims == ("time", "y", "x")
        assert data.pr.units == "Leadbetters"
        assert data.time.dt.calendar == "noleap"
        dates = data.time.dt.strftime("%Y-%m-%d").values
        assert (dates[0], dates[-1]) == ("1850-01-01", "1853-12-31")
        np.testing.assert_array_equal(data.pr, simulate_run(5, 2, years=4))
