# What all rules share: wildcards, params, resources, report entries and the hooks.

from tailcast.output.captions import CAPTIONS
from tailcast.workflow.html_report import report_flags


wildcard_constraints:
    run="|".join(map(re.escape, plan.runs)),
    target="|".join(map(re.escape, plan.targets)),


def step(rule, *names):
    """The job's one param, looked up by the values of these wildcards."""
    return lambda wildcards: plan.step(rule, *(wildcards[name] for name in names))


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


# Rules take their settings from the plan. This is for workflow/report/workflow.rst.
config["synthetic"] = plan.settings.uses_standin
