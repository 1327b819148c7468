from dataclasses import dataclass
from pathlib import Path

import netCDF4
import numpy as np
import pytest

from tailcast import TailcastError
from tailcast.inference.result import TargetResult
from tailcast.output.plots.target import overview
from tailcast.storage import store


@dataclass(frozen=True)
class Leaf:
    """A leaf."""

    text: str
    flags: np.ndarray


@dataclass(frozen=True)
class Tree:
    """A tree."""

    number: float
    words: tuple[str, ...]
    table: np.ndarray
    leaves: tuple[Leaf, ...]
    top: Leaf | None
    added_later: int = 7


@pytest.fixture
def path(tmp_path):
    leaves = tuple(Leaf(f"Köln '{n}'\n", np.arange(n) % 2 == 0) for n in range(12))
    table = np.array([[9.969209968386869e36, np.nan], [-np.inf, 1e-300]])  # first: NetCDF's fill
    store.save(Tree(np.inf, ("a", ""), table, leaves, None, 3), tmp_path / "tree.nc")
    return tmp_path / "tree.nc"


def test_what_is_saved_comes_back(path):
    tree = store.load(Tree, path)
    assert (tree.number, tree.words, tree.top, tree.added_later) == (np.inf, ("a", ""), None, 3)
    np.testing.assert_array_equal(tree.table, [[9.969209968386869e36, np.nan], [-np.inf, 1e-300]])
    assert [leaf.text for leaf in tree.leaves] == [f"Köln '{n}'\n" for n in range(12)]
    assert tree.leaves[3].flags.tolist() == [True, False, True]
    assert tree.leaves[0].flags.dtype == bool


def test_a_field_that_the_file_predates_takes_its_default(path):
    with netCDF4.Dataset(path, "a") as file:
        assert file.tailcast_format == 3
        file.delncattr("field_added_later")
    assert store.load(Tree, path).added_later == 7


def test_a_later_format_is_refused(path):
    with netCDF4.Dataset(path, "a") as file:
        file.tailcast_format = 4
    with pytest.raises(TailcastError, match="Upgrade tailcast"):
        store.load(Tree, path)


def test_another_kind_of_file_is_refused(path):
    with pytest.raises(TailcastError, match="does not hold a tailcast Leaf"):
        store.load(Leaf, path)


def test_an_answer_stored_in_format_1_opens_whole():
    result = store.load(TargetResult, Path(__file__).with_name("stored") / "answer_format1.nc")
    assert (result.name, result.answer.exceedances) == ("wet", 67)
    assert result.answer.estimate == 0.08492501904677824
    assert result.answer.return_levels[0].upper == 121.15034530782704
    assert len(result.diagnostics.quantiles.observed) == 67
    assert len(overview(result).axes) == 7
