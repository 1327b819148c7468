"""Set the report as PDF: a memo of the answers, or the paper computed again."""

from dataclasses import replace
from pathlib import Path

from tailcast.workflow.job import job
from tailcast.inference.result import TargetResult
from tailcast.output.panel_captions import panel_names
from tailcast.output.report.document import write_report
from tailcast.output.site_summary import SiteSummary, views_of
from tailcast.paper.report.document import write_paper_report
from tailcast.record.covariate import Covariate
from tailcast.record.record import load_record
from tailcast.storage import store
from tailcast.workflow.versions import logged_versions

with job(snakemake) as step:
    files = snakemake.input
    results = [store.load(TargetResult, path) for path in files.answers]
    pdfs = {Path(path).stem: path for path in files.panels if path.endswith(".pdf")}
    panels = {
        result.name: {
            name: pdfs[stem]
            for name in panel_names(result)
            if (stem := f"{Path(path).stem}_{name}") in pdfs
        }
        for result, path in zip(results, files.answers, strict=True)
    }
    logs = Path(snakemake.log[0]).parent
    records = (replace(load_record(path), pieces=()) for path in files.records)
    analysis = {
        "name": step["name"],
        "results": results,
        "records": dict(zip(step["runs"], records, strict=True)),
        "panels": panels,
        "covariate": store.load(Covariate, files.covariate[0]) if files.covariate else None,
        "data_label": step["name"],
        "settings": step["config"],
        "seed": step["seed"],
        "sites": [(store.load(SiteSummary, p), views_of(p, files.drawn)) for p in files.summaries],
        "versions": logged_versions(logs / f"{name}.log" for name in step["earlier_jobs"]),
    }
    if step["paper"]:
        figures = [path for path in files.paper if path.endswith(".pdf")]
        write_paper_report(snakemake.output[0], figures, files.claims, analysis)
    else:
        write_report(snakemake.output[0], **analysis)
