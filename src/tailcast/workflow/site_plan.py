"""The steps of maps and design tables."""

from collections.abc import Mapping
from dataclasses import asdict

from tailcast.config.file_names import file_names
from tailcast.config.settings import Settings
from tailcast.record.polygons import polygon_digest
from tailcast.workflow.steps import Steps


class SitePlan:
    """Targets go by their file names. How many tiles one has is known only once it is read."""

    def __init__(self, settings: Settings, steps: Steps, reads: Mapping[str, str]) -> None:
        stems = file_names(settings.site_targets)
        self.targets = {stem: settings.site_targets[name] for name, stem in stems.items()}
        self.maps = [stem for stem, target in self.targets.items() if target.each_site]
        self.tables = [stem for stem, target in self.targets.items() if target.durations]
        self.event_tables = [stem for stem in self.tables if stem not in self.maps]
        self.final_steps: list[str] = []
        for name, stem in stems.items():
            target, subject = self.targets[stem], f"Target '{name}'"
            after = [*reads.values(), polygon_digest(target.projection.sites)]
            after += [steps["covariate",]] if target.trend else []
            asked = {"subject": subject, "runs": list(settings.runs), "request": asdict(target)}
            tiling = steps.add("tiles", (stem,), after, **asked)
            tile = steps.add("tile", (stem,), [tiling], **asked)
            merge = steps.add("merge", (stem,), [tile], name=name, **asked)
            steps.add("site_table", (stem,), [merge], name=name, label=settings.name)
            self.final_steps += [merge, steps.add("site_figures", (stem,), [merge])]
