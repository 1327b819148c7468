"""R files written here byte by byte, as section 1.8 of R Internals lays them out."""

import bz2
import gzip
import lzma
import struct
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from tailcast.errors import TailcastError
from tailcast.formats.r import objects as r_objects

HEADER = b"X\n" + struct.pack(">3i", 2, 0x40000, 0x20300)
NIL = struct.pack(">i", 254)


def text(word):
    return struct.pack(">2i", 0x8009, len(word.encode())) + word.encode()


def symbol(name):
    return struct.pack(">i", 1) + text(name)


def pairs(items):
    tagged = struct.pack(">i", 0x402)
    return b"".join(tagged + symbol(name) + value for name, value in items.items()) + NIL


def vector(items, **attributes):
    if isinstance(items[0], bytes):
        kind, body = 19, b"".join(items)
    elif isinstance(items[0], str):
        kind, body = 16, b"".join(map(text, items))
    else:
        is_whole = np.asarray(items).dtype.kind == "i"
        kind, body = (13, ">i4") if is_whole else (14, ">f8")
        body = np.asarray(items, body).tobytes()
    flags = kind | 0x200 * bool(attributes) | 0x100 * ("class_" in attributes)
    named = {name.strip("_").replace("_", "."): value for name, value in attributes.items()}
    return struct.pack(">2i", flags, len(items)) + body + (pairs(named) if named else b"")


def array(values, **attributes):
    return vector(values.ravel(order="F"), dim=vector(values.shape), **attributes)


def frame(rows, **columns):
    names, kind = vector(list(columns)), vector(["data.frame"])
    return vector(list(columns.values()), names=names, class_=kind, row_names=vector(rows))


def dates(numbers):
    return vector(np.array(numbers, float), class_=vector(["Date"]))


def save(path="a.RData", pack=gzip.compress, **objects):
    Path(path).write_bytes(pack(b"RDX2\n" + HEADER + pairs(objects)))
    return path


def test_the_challenge_s_first_row_is_the_first_index(read, pool):
    run = np.zeros((5, 5, 60_225))
    run[0, 1:4, [100, 101, 60_224]] = 9  # run1[1, 2:4, ] in R
    run[1:4, 0, 500:507] = 9
    path = save("run1.RData", run1=array(run))
    record, values = read(path, start="1850-01-01", calendar="noleap")
    assert_array_equal(values[0], run.reshape(25, -1).T)
    assert record.time.label(60_224) == "2014-12-31"
    assert pool(record, at_least=3, sites={"row": 1}).observed(4.3) == 3
    assert pool(record, at_least=3, sites={"row": 1}, duration=2).observed(4.3) == 1
    assert pool(record, at_least=3, sites={"column": 1}).observed(4.3) == 7


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_a_vector_in_any_compression(read, pack):
    Path("a.rds").write_bytes(pack(HEADER + vector([1, -(2**31), 3])))  # the least integer is NA
    assert_array_equal(read("a.rds")[1].ravel(), [1, np.nan, 3])
    assert_array_equal(read(save("a.rda", pack, x=vector([1.5, np.nan])))[1].ravel(), [1.5, np.nan])


def test_a_matrix_with_dates_and_names(read, rain, days):
    names = vector([vector(list(map(str, days(40)))), vector(["Ulm", "Köln"])])
    record, values = read(save(x=array(rain(40, 2), dimnames=names)))
    assert (record.sites.names, record.time.label(39)) == (("Ulm", "Köln"), "2001-02-09")
    assert_array_equal(values[0], rain(40, 2))


def test_runs_before_time_are_not_taken_for_a_grid(read, rain):
    path = save(x=array(rain(2, 100, 3)))
    with pytest.raises(TailcastError, match="`member_dimension: 1`.*`time_dimension: 2`"):
        read(path)
    assert_array_equal(read(path, member_dimension=1)[1], rain(2, 100, 3))
    assert read(path, time_dimension=2)[0].sites.shape == (2, 3)


def test_a_wide_frame_with_r_dates(read):
    wide = frame([1, 2, 3], day=dates([-1, 0, 2]), a=vector([1.5, 2, 3]), b=vector([4.5, -999, 6]))
    record, values = read(save(x=wide))
    assert record.time.label(0) == "1969-12-31"
    assert_array_equal(values[0].T, [[1.5, 2, np.nan, 3], [4.5, np.nan, np.nan, 6]])


def test_a_long_frame_with_a_factor_of_sites(read):
    site = vector([2, 2, 1, 1], levels=vector(["Bonn", "Ulm"]), class_=vector(["factor"]))
    long = frame([1, 2, 3, 4], date=dates([5, 6, 6, 5]), site=site, rain=vector([1.5, 2, 3, 4]))
    record, values = read(save(x=long))
    assert record.sites.names == ("Bonn", "Ulm")
    assert values[0].T.tolist() == [[4, 3], [1.5, 2]]


def test_several_objects_need_a_choice(read):
    path = save(a=vector([1.0, 2]), b=vector([3.0, 4]))
    with pytest.raises(TailcastError, match="several objects: a, b"):
        read(path)
    assert read(path, variable="b")[1].ravel().tolist() == [3, 4]


def test_dates_beside_a_vector_cannot_hide_gaps(read):
    with pytest.raises(TailcastError, match="'when' seems to hold the times"):
        read(save(rain=vector([1.0, 2, 3]), when=dates([0, 1, 9])))


def test_a_call_in_the_file_is_not_run(read):
    call = (
        struct.pack(">i", 6) + symbol("file.create") + struct.pack(">i", 2) + vector(["ran"]) + NIL
    )
    assert read(save(call=call, x=vector([1.0, 2])))[1].ravel().tolist() == [1, 2]
    assert not Path("ran").exists()


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_truncated_file_is_refused(read, rain, pack):
    whole = Path(save(pack=pack, x=vector(rain(20_000)))).read_bytes()
    Path("a.RData").write_bytes(whole[: len(whole) // 16 * 8 + 2])
    with pytest.raises(TailcastError, match="a.RData is truncated"):
        read("a.RData")


def test_the_limit_is_on_the_unpacked_size(read, monkeypatch):
    monkeypatch.setattr(r_objects, "MAX_R_BYTES", 10**6)
    with pytest.raises(TailcastError, match="more than 1 MB"):
        read(save(x=vector(np.zeros(200_000))))
