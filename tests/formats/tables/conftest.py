import re
from pathlib import Path

import pandas as pd
import pytest
import yaml

from tailcast.errors import TailcastError


@pytest.fixture
def csv():
    """csv({name: cells}) writes a table."""

    def csv(columns, path="a.csv", **style):
        pd.DataFrame(columns).to_csv(path, index=False, **style)
        return path

    return csv


@pytest.fixture
def remedies(read):
    """Expects a refusal, and reads the file again with each config line that it prints."""
    schema = Path(__file__).parents[3] / "workflow/schemas/reading.schema.yaml"
    keys = yaml.safe_load(schema.read_text())

    def remedies(path, message, **options):
        import jsonschema

        with pytest.raises(TailcastError, match=message) as refusal:
            read(path, **options)
        results = {}
        for line in re.findall(r"`(\w+: [^`]+)`", str(refusal.value)):
            ((key, value),) = yaml.safe_load(line).items()
            jsonschema.validate(value, keys[key])
            results[line] = read(path, **options, **{key: value})
        assert results
        return results

    return remedies
