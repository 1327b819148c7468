import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tailcast.cli.answers import print_answers
from tailcast.config.settings import settings_from
from tailcast.record.record import save_record
from tailcast.runs.memory import record_from_values

FORMAT_1 = Path(__file__).parents[1] / "storage/stored/answer_format1.nc"


@pytest.fixture
def settings(tmp_path, monkeypatch):
    """A finished analysis, whose answer was stored in format 1."""
    monkeypatch.chdir(tmp_path)
    config = {
        "name": "old",
        "data": {"runs": {"a": {"standin": "1"}}},
        "targets": {"wet": {"level": "1"}},
    }
    work = tmp_path / "results/old/work"
    for folder in ("answers", "records"):
        (work / folder).mkdir(parents=True)
    shutil.copyfile(FORMAT_1, work / "answers/wet.nc")
    record = replace(record_from_values(np.ones((730, 3))), notes=("Dropped the code 8888.",))
    save_record(record, work / "records/a.nc")
    return settings_from(config)


@pytest.mark.parametrize("complete", [True, False])
def test_the_reading_comes_before_the_answers(settings, complete, capsys):
    print_answers(settings, Path(), complete)
    text = capsys.readouterr().out
    places = [text.index(part) for part in ("steps of 1 day", "8888", "95 %", "Prior: none")]
    assert places == sorted(places)
    assert ("report.pdf" in text) == complete
