# What all rules share: wildcards, params, resources, report entries and the hooks.

from tailcast.paper.figures.captions import CAPTIONS
from tailcast.workflow.html_report import front_page, report_flags

# `local` keeps a module's prefix off a path: it is for what the rules make.
EPOCH = local(session.epoch)
RECORD = f"{OUT}/work/records/{{run}}.nc"


def one_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


report: front_page(session.state, plan.settings.uses_standin)


wildcard_constraints:
    run=one_of(plan.runs),
    batch=one_of(plan.batch_runs),
    target=one_of(plan.targets),


def step(rule, *names):
    """The job's one param, looked up by the values of these wildcards."""
    return lambda wildcards: plan.step(rule, *(wildcards[name] for name in names))


def data_files(*runs):
    """The files in which the records of these runs find their values."""
    own = [local(path) for run in runs for path in plan.own_files[run]]
    return own + [path for run in runs for path in plan.made_files[run]]


def series(wildcards):
    """The folders that hold a target's series."""
    batches = [f"{OUT}/work/series/{batch}" for batch in plan.batches[wildcards.target]]
    return batches or [f"{OUT}/work/rescaled/{wildcards.target}"]


def trend_if_any(wildcards):
    target = wildcards.target
    return f"{OUT}/work/trends/{target}.nc" if target in plan.trend_targets else []


def growing(first, per_run=0):
    """A resource that allows for the number of runs, and doubles with each retry."""
    return lambda wildcards, attempt: (first + per_run * len(plan.runs)) * 2 ** (attempt - 1)


def table(path, category):
    flags = report_flags(session.state, "table", Path(path).stem, category)
    return report(f"{OUT}/{path}", **flags)


def figure(stem, **flags):
    """A figure as PDF and as PNG; the HTML report shows the second."""
    return [f"{OUT}/figures/{stem}.pdf", report(f"{OUT}/figures/{stem}.png", **flags)]


def panel(name):
    flags = report_flags(session.state, "panel", name, "Diagnostics")
    return figure(f"{{target}}_{name}", subcategory="{target}", **flags)


def study_figure(stem):
    return figure(stem, **report_flags(session.state, "study", stem, "Studies"))


def paper_figures(category, *numbers):
    return [
        path
        for stem in CAPTIONS
        if int(stem[3:5]) in numbers
        for path in figure(stem, **report_flags(session.state, "figure", stem, category))
    ]


onstart:
    session.start()


onsuccess:
    session.succeed()


onerror:
    session.fail()
