"""How the data were read and the answers in plain language, at the end of a run."""

from dataclasses import replace
from pathlib import Path

from tailcast.config.file_names import file_names
from tailcast.config.settings import Settings


def print_reading(settings: Settings) -> None:
    """Print what the files hold, and whatever was inferred on reading them."""
    from tailcast.record.account import reading_lines
    from tailcast.record.record import load_record

    records = {
        # A table's record holds its values, which need not pile up here.
        name: replace(load_record(f"{settings.results}/work/records/{stem}.nc"), pieces=())
        for name, stem in file_names(settings.runs).items()
    }
    print("", *reading_lines(records), sep="\n")


def print_answers(settings: Settings, shown_directory: Path, complete: bool = True) -> None:
    """Print the reading, each answer, and where to read on. Only a `complete` run has a report."""
    from tailcast.inference.result import TargetResult
    from tailcast.output.site_summary import VIEWS, SiteSummary
    from tailcast.output.terminal import answer_text, site_text
    from tailcast.storage import store

    print_reading(settings)
    for stem in file_names(settings.targets).values():
        result = store.load(TargetResult, f"{settings.results}/work/answers/{stem}.nc")
        print(f"\n{answer_text(result)}")
    results = shown_directory / settings.results
    for stem in file_names(settings.site_targets).values():
        summary = store.load(SiteSummary, f"{settings.results}/work/summaries/{stem}.nc")
        made = (
            f"maps/{stem}.nc",
            f"maps/{stem}.csv",
            *(f"figures/{stem}_{view}.png" for view in VIEWS),
        )
        print(f"\n{site_text(summary)}")
        print(*(f"  {results / f}" for f in made if Path(settings.results, f).exists()), sep="\n")
    if complete:
        table = f"Table:  {results / 'estimates.csv'}\n" * bool(settings.targets)
        if any(target.question.trend for target in settings.targets.values()):
            table += f"        {results / 'tables/climates.csv'}\n"
        print(f"\n{table}Report: {results / 'report.pdf'}")
    else:
        print(f"\nResults are in {results}")
