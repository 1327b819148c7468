"""The scratch folder from which Typst sets a report: its template, its text and its images."""

import json
import shutil
from collections.abc import Mapping
from importlib import resources
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Any

from tailcast.errors import TailcastError
from tailcast.output.report.provenance import without_credentials


def lay_out(folder: Path, template: Traversable, content: Mapping[str, Any]) -> None:
    """Put a template in the folder, beside parts.typ and the content.json that it reads."""
    # As JSON, users' text reaches the template as strings and is never read as markup.
    text = json.dumps(without_credentials(content), ensure_ascii=False)
    (folder / "content.json").write_bytes(text.encode("utf-8", "replace"))
    for file in (template, resources.files(__package__) / "parts.typ"):
        (folder / file.name).write_bytes(file.read_bytes())


def copied(image: str | Path, folder: Path) -> str:
    """Typst reads only below its root, and this way sees no file name of the user's."""
    if not Path(image).is_file():
        raise TailcastError(f"The report needs the figure {image}, which is missing. Run again.")
    name = f"image{sum(1 for _ in folder.iterdir())}{Path(image).suffix.lower()}"
    shutil.copyfile(image, folder / name)
    return name
