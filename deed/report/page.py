"""The report: one offline HTML file."""

from deed.model.result import ResultData
from deed.report import sentences
from deed.report.charts.dispatch import dispatch_chart
from deed.report.charts.front import front_chart, pairs
from deed.report.series import Series
from deed.report.shell import render_page


def render(result: ResultData, plotly_src: str | None = None) -> str:
    """The page for a result. With `plotly_src` it loads plotly.js from there, and otherwise holds a copy."""
    scenario, series = result.scenario, Series(result)
    charts = {f"front-{number}": front_chart(result, pair) for number, pair in enumerate(pairs(scenario))}
    charts["dispatch"] = series.bind(dispatch_chart(scenario, series, result.compromise), result.compromise)
    words = [
        f"{sentences.question(result)} {sentences.outcome(scenario, result.best.totals)}.",
        *sentences.proof(result),
    ]
    title = scenario.name or "Dispatch"
    return render_page("report.html", title=title, data={"charts": charts}, plotly_src=plotly_src, words=words)
