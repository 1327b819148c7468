"""From the text of a config to checked settings."""

from dataclasses import MISSING, fields
from pathlib import Path

import pytest

from tailcast import TailcastError
from tailcast.config.file_names import file_names
from tailcast.config.reference import renewed
from tailcast.config.schema import load_schema
from tailcast.config.settings import Target, load_settings
from tailcast.events.definition import Counting, Projection
from tailcast.inference.question import Question

CLEAN = """\
name: Köln
data:
  runs:
    observed: rain.csv
targets:
  wet:
    level: 70.5
    sites: [no, 00555]
    threshold: [15, 25]
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("rain.csv").touch()


def load(text, *overrides, encoding="utf-8"):
    Path("mine.yaml").write_bytes(text.encode(encoding))
    return load_settings(["mine.yaml"], overrides)


def test_a_config_brings_only_its_own_targets_and_keeps_names_as_typed():
    settings = load(CLEAN)
    assert (settings.name, list(settings.targets), settings.paper) == ("Köln", ["wet"], False)
    assert settings.targets["wet"].projection.sites == ["no", "00555"]
    assert settings.targets["wet"].question.level == 70.5


def test_no_config_means_the_paper_and_an_override_adjusts_it():
    settings = load_settings([], ["targets={P1: {threshold: 45}}"])
    assert list(settings.targets) == ["C1", "C2", "C3", "P1", "P2", "P3"]
    assert (settings.targets["P1"].question.threshold, settings.uses_standin) == (45, True)


def test_own_targets_never_fall_back_to_the_stand_in():
    with pytest.raises(TailcastError, match="lacks `data`"):
        load("targets: {wet: {level: 70}}")


def test_an_override_replaces_a_choice_of_sites_whole():
    settings = load(CLEAN.replace("[no, 00555]", "{row: 1}"), "targets={wet: {sites: {column: 2}}}")
    assert settings.targets["wet"].projection.sites == {"column": 2}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, line_end):
    assert load(CLEAN.replace("\n", line_end), encoding=encoding) == load(CLEAN)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("70.5", "'70.5'"),
        ("70.5", "7.05e1"),
        ("[15,", "[15.0,"),
        ("\n  ", "\n\xa0\xa0"),
        (": ", ":\xa0"),
    ],
)
def test_other_spellings_are_the_same_config(old, new):
    assert load(CLEAN.replace(old, new)) == load(CLEAN)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("threshold", "treshold", "Target 'wet'.*Did you mean `threshold`"),
        ("name: Köln", "units: mm", "It belongs under `data`"),
        ("70.5", "70,5", "decimal point"),
        ("70.5", "70 mm", "without units"),
        ("70.5", ".nan", "Give a number"),
        ("70.5", "", "has no value"),
        ("70.5", "20", "at or below the threshold 25"),
        ("[15, 25]", "[25, 15]", "reversed"),
        ("70.5", "70.5\n    level: 80", "line 8 gives `level` a second time"),
        ("70.5", "70.5\n    at_least: 2\n    aggregate: sum", "Keep one"),
        ("70.5", "70.5\n    estimator: mde", "Did you mean"),
        ("70.5", "70.5\n    resamples: 1e9", "resamples"),
        ("    level", "\tlevel", "has a tab"),
        ("rain.csv", "snow.csv", "Run 'observed': No file matches 'snow.csv'"),
        ("rain.csv", "rain.csv\n    again: ./rain.csv", "not independent"),
        ("rain.csv", "rain.csv\n    fake: {standin: 1}", "pooled with real data"),
        ("rain.csv", "{url: 'https://127.0.0.1/rain.nc'}", "both `url` and `checksum`"),
        ("Köln", "&a [*a]", "nested without end"),
        (CLEAN, "# nothing", "holds no settings"),
    ],
)
def test_a_mistake_is_named(old, new, words):
    with pytest.raises(TailcastError, match=words):
        load(CLEAN.replace(old, new))


def test_a_legacy_code_page_is_not_guessed():
    with pytest.raises(TailcastError, match="line 1 is not UTF-8"):
        load(CLEAN, encoding="cp1252")


def test_a_python_tag_runs_no_code():
    with pytest.raises(TailcastError, match="is a list"):
        load(CLEAN.replace("Köln", "!!python/object/apply:os.mkdir [made]"))
    assert not Path("made").exists()


def test_file_names_are_safe_and_distinct():
    stems = list(file_names(["a/b", "a b", "A_b", "../..", "wet"]).values())
    assert len({stem.casefold() for stem in stems}) == 5
    assert not any("/" in stem or stem.startswith(".") for stem in stems)
    assert stems[-1] == "wet"


def test_the_schema_and_the_library_agree_on_a_targets_keys_and_defaults():
    keys = load_schema()["properties"]["targets"]["additionalProperties"]["properties"]
    own = {f.name: f.default for kind in (Projection, Counting, Question) for f in fields(kind)}
    assert own.keys() - {"seed"} == keys.keys() - {"each_site"}
    own["each_site"] = Target.each_site
    for key, schema in keys.items():
        assert own[key] in ([schema["default"]] if "default" in schema else [None, (), MISSING])


def test_the_reference_is_current(request):
    page = (request.config.rootpath / "docs/configuration.md").read_text("utf-8")
    assert page == renewed(page), "run `make docs`"
