"""What `tailcast.estimate` returns: an answer that prints, tabulates and draws itself."""

import html
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from tailcast.inference.answer import Answer
from tailcast.inference.result import TargetResult
from tailcast.output import terminal, wording
from tailcast.record.listing import printable

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True, repr=False)
class Estimate(Answer):
    """An answer. `print` gives it in sentences; its attributes are the columns of estimates.csv.

    Attributes
    ----------
    estimate, lower, upper
        The expected events in one run's length, and their interval.
    per_year, probability, return_period_years
        The same as a rate, as the chance of one in a year, and as the mean wait.
    return_levels
        For each period, an object with `period`, `level`, `lower` and `upper`.
    climates
        With a trend, each climate's rate, ratio and return levels, by name.
    warnings
        Reasons to doubt the answer.

    Examples
    --------
    >>> import numpy as np, tailcast
    >>> days = np.random.default_rng(0).exponential(10, 40 * 365)
    >>> answer = tailcast.estimate(days, return_periods=[10, 100])
    >>> list(answer.summary().columns)
    ['level', 'lower', 'upper']
    >>> list(answer.textbook.method.unique())
    ['gev', 'gumbel', 'lp3']
    >>> bool(answer.events.value.max() == days.max())
    True
    """

    _analyse: Callable[[], TargetResult] = field(repr=False, compare=False)

    @cached_property
    def _result(self) -> TargetResult:
        return self._analyse()

    def __str__(self) -> str:
        return "\n".join([printable(wording.headline(self, self.event)), *terminal.details(self)])

    def __repr__(self) -> str:
        parts = [wording.rate(self)] * wording.has_rate(self)
        for found in self.return_levels[-1:] * (not self.site_levels):
            level = f"{wording.rounded(found.level, 3)} {self.units}".strip()
            parts.append(f"{found.period:g}-{self.per} level {level}")
        parts += [f"{len(self.warnings)} warning{'s' * (len(self.warnings) > 1)}"] * bool(
            self.warnings
        )
        return f"<Estimate: {'; '.join(parts)}>"

    def _repr_html_(self) -> str:
        lines = [f"<p><b>{html.escape(wording.headline(self, self.event))}</b></p>"]
        if self.return_levels:
            lines.append(self.summary().to_html(float_format=lambda x: wording.bound(x, 4)))
        texts = (text for text, _ in terminal.statements_of(self, with_levels=False))
        return "\n".join([*lines, *(f"<p>{html.escape(text)}</p>" for text in texts)])

    def summary(self) -> "pd.DataFrame":
        """The return levels and their intervals, a row for each period.

        With a trend these are averages over the record, and each climate that follows has its own
        three columns. Where each site has its own level, a period has a row for each site.
        """
        import pandas as pd

        keys = ["period", "site"] if self.site_levels else ["period"]

        def table(levels: Any) -> pd.DataFrame:
            columns = [*keys, "level", "lower", "upper"]
            return pd.DataFrame(map(asdict, levels), columns=columns).set_index(keys)

        climates = (table(c.return_levels).add_suffix(f"_{c.name}") for c in self.each_climate)
        return pd.concat([table(self.return_levels), *climates], axis=1)

    @property
    def textbook(self) -> "pd.DataFrame":
        """GEV, Gumbel and log-Pearson III fits to the yearly extremes: method, period, level."""
        import pandas as pd

        return pd.DataFrame(
            map(asdict, self.textbook_levels), columns=["method", "period", "level"]
        )

    @property
    def events(self) -> "pd.DataFrame":
        """The events that were fitted, the most extreme first: time, value and run.

        A time is that of the event's peak; for values with no dates, its position from 0.
        """
        import pandas as pd

        history = self._result.history
        assert history
        times: Any = list(history.times)
        if not history.dated:
            times = [int(time.split()[-1]) - 1 for time in times]
        elif (dates := pd.to_datetime(times, format="ISO8601", errors="coerce")).notna().all():
            times = dates  # a model's 30 February stays text
        runs = [run.removeprefix("run/") for run in history.runs]
        sites = {"sites": history.sites} if self.site_levels else {}
        return pd.DataFrame({"time": times, "value": history.values, "run": runs, **sites})

    def plot(self, panel: str | None = None, ax: "Axes | None" = None) -> Any:
        """Draw one diagnostic panel, or all of them.

        Parameters
        ----------
        panel
            "return_levels", "record", "fit", "qq", "residuals", "thresholds", "zoom" or
            "estimators"; with a trend, also "trend" or "climates".
        ax
            The matplotlib axes to draw the panel on, which are then returned. Otherwise a new
            figure is.

        Examples
        --------
        >>> import numpy as np, tailcast
        >>> from matplotlib.figure import Figure
        >>> answer = tailcast.estimate(np.random.default_rng(0).exponential(10, 9000), 100)
        >>> answer.plot("return_levels", ax=Figure().subplots()).get_xlabel()
        'Return period (years)'
        """
        from tailcast.output.plots import target

        if panel is None and ax is None:
            return target.overview(self._result)
        name = panel or "return_levels"
        return (
            target.panel(name, self._result)
            if ax is None
            else target.on_axes(name, self._result, ax)
        )
