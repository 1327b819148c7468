import gzip
import zipfile
from pathlib import Path

import pytest
from numpy.testing import assert_array_equal

from tailcast.errors import TailcastError
from tailcast.formats import archives


def zipped(members, path="a.zip"):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


@pytest.fixture
def gauge(days, rain):
    return lambda seed: (
        "date,rain\n" + "".join(map("{},{}\n".format, days(40), rain(40, seed=seed)))
    )


def test_members_are_the_files_of_a_run(read, rain, gauge):
    members = {"data/bonn.csv": gauge(0), "data/ulm.gz": gzip.compress(gauge(1).encode())}
    members |= {"README.txt": "Rain.", "__MACOSX/._bonn.csv": b"\0\5", "map.pdf": "%PDF"}
    record, values = read(zipped(members))
    assert record.sites.names == ("bonn", "ulm")
    assert_array_equal(values[0].T, [rain(40), rain(40, seed=1)])
    assert "a.zip: passed over as holding none of the data: README.txt, map.pdf." in record.notes


def test_tables_beside_an_agency_s_file_describe_it(read, days):
    rows = "".join(f"42;{day:%Y%m%d};3;{n}.5;6;0;0;eor\n" for n, day in enumerate(days(5)))
    header = "STATIONS_ID;MESS_DATUM;QN_6;RS;RSF;SH_TAG;NSH_TAG;eor\n"
    members = {"produkt_nieder_tag_42.txt": header + rows, "heights.txt": "from;m\n1950;112\n"}
    record, values = read(zipped(members), variable="RS")
    assert values.ravel().tolist() == [0.5, 1.5, 2.5, 3.5, 4.5]
    assert any("passed over" in note and "heights.txt" in note for note in record.notes)


def test_netcdf_members_without_the_variable_are_passed_over(netcdf, read, rain):
    files = {
        name: netcdf(f"{name}.nc", rain(9, seed=len(name)), name=name) for name in ("tp", "t2m")
    }
    path = zipped({file: Path(file).read_bytes() for file in files.values()})
    for name in files:
        assert_array_equal(read(path, variable=name)[1].ravel(), rain(9, seed=len(name)))
    with pytest.raises(TailcastError, match="different variables"):
        read(path)
    with pytest.raises(TailcastError, match="a.zip/tp.nc has no variable 'sf'"):
        read(path, variable="sf")


def test_compressed_netcdf(netcdf, read, rain):
    plain = Path(netcdf("a.nc", rain(9, 2, 3), "time lat lon", format="NETCDF3_CLASSIC"))
    Path("b.nc.gz").write_bytes(gzip.compress(plain.read_bytes()))
    assert_array_equal(read("b.nc.gz")[1][0], rain(9, 2, 3).reshape(9, 6))


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"b.nc": "404: Not Found"}, "a.zip/b.nc is not the kind of file"),
        ({"b.csv": ""}, "a.zip/b.csv is empty"),
    ],
)
def test_a_damaged_member_is_never_passed_over(read, gauge, members, message):
    with pytest.raises(TailcastError, match=message):
        read(zipped({"a.csv": gauge(0), **members}))


def test_archives_with_no_data_further_archives_or_too_much_are_refused(read, gauge, monkeypatch):
    with pytest.raises(TailcastError, match="holds no data file"):
        read(zipped({"README.md": "Soon."}))
    with pytest.raises(TailcastError, match="a.zip/b.zip is an archive within an archive"):
        read(zipped({"b.zip": Path(zipped({"a.csv": gauge(0)}, "b.zip")).read_bytes()}))
    monkeypatch.setattr(archives, "MAX_ARCHIVE_BYTES", 10**6)
    with pytest.raises(TailcastError, match="more than 1 MB"):
        read(zipped({"a.csv": "1\n" * 10**6}))


def test_a_cut_archive_is_refused(read, gauge):
    Path("b.zip").write_bytes(Path(zipped({"a.csv": gauge(0)})).read_bytes()[:-30])
    with pytest.raises(TailcastError, match="b.zip.*(truncated|cannot be unpacked)"):
        read("b.zip")


def test_no_member_is_written_outside_the_temporary_folder(read, gauge, tmp_path):
    outside = tmp_path / "outside.csv"
    assert len(read(zipped({str(outside): gauge(0)}))[0].sites) == 1
    assert not outside.exists()
