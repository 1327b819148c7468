"""The docs against the product."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), ROOT / "config/README.md"]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), anchor


def test_every_config_is_listed():
    listed = re.findall(r"^\| `(\S+)` \|", (ROOT / "config/README.md").read_text("utf-8"), re.M)
    assert {ROOT / "config" / name for name in listed} == set(ROOT.glob("config/**/*.yaml"))


def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page, names = (ROOT / "docs/api.md").read_text("utf-8"), {}
    for example in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(example, names)
    assert (tmp_path / "diagnostics.pdf").exists()
    listed = page.partition("has these attributes")[2].partition("It also has")[0]
    assert all(hasattr(names["answer"], name) for name in re.findall(r"`(\w+)`", listed))


def test_the_rule_graph_has_every_rule():
    rules = "".join(path.read_text() for path in ROOT.glob("workflow/rules/*.smk"))
    graph = (ROOT / "docs/architecture.md").read_text("utf-8").split("```")[1]
    declared = re.findall(r"^(?:rule|checkpoint|use rule \w+ as) (\w+)", rules, re.MULTILINE)
    assert set(re.findall(r"\w+", graph)) - {"mermaid", "flowchart", "LR"} == set(declared)
