"""The kinds of Grafana panel that Curb's dashboards are made of, in one style."""

from typing import Final

from grafana_foundation_sdk.builders import (
    bargauge,
    common,
    dashboard,
    heatmap,
    prometheus,
    stat,
    statetimeline,
    timeseries,
)
from grafana_foundation_sdk.models import common as options
from grafana_foundation_sdk.models import dashboard as models
from grafana_foundation_sdk.models.heatmap import HeatmapColorMode
from grafana_foundation_sdk.models.prometheus import PromQueryFormat

Panel = stat.Panel | timeseries.Panel | heatmap.Panel | bargauge.Panel | statetimeline.Panel

SOURCE: Final = models.DataSourceRef(type_val="prometheus", uid="${datasource}")


def _query(expr: str, legend: str = "", position: int = 0) -> prometheus.Dataquery:
    return prometheus.Dataquery().expr(expr).legend_format(legend).ref_id(chr(ord("A") + position))


def _colours(base: str, *steps: tuple[float, str]) -> dashboard.ThresholdsConfig:
    thresholds = [models.Threshold(None, base), *(models.Threshold(*step) for step in steps)]
    return dashboard.ThresholdsConfig().mode(models.ThresholdsMode.ABSOLUTE).steps(thresholds)


def _latest() -> common.ReduceDataOptions:
    return common.ReduceDataOptions().calcs(["lastNotNull"])


def figure(title: str, about: str, expr: str, unit: str = "short", bad_from: float = 0) -> Panel:
    """One number as of now, which turns red at `bad_from`."""
    return (
        stat.Panel()
        .title(title)
        .description(about)
        .with_target(_query(expr).instant())
        .unit(unit)
        .reduce_options(_latest())
        .graph_mode(options.BigValueGraphMode.NONE)
        .thresholds(_colours("green", (bad_from, "red")) if bad_from else _colours("text"))
        .span(4)
        .height(4)
    )


def lines(title: str, about: str, series: dict[str, str], unit: str) -> Panel:
    """Lines over time. `series` maps each legend to its query."""
    panel = (
        timeseries.Panel()
        .title(title)
        .description(about)
        .unit(unit)
        .min(0)
        .fill_opacity(8)
        .show_points(options.VisibilityMode.NEVER)
        .legend(common.VizLegendOptions().show_legend(True))
        .tooltip(
            common.VizTooltipOptions()
            .mode(options.TooltipDisplayMode.MULTI)
            .sort(options.SortOrder.DESCENDING)
        )
        .span(8)
        .height(8)
    )
    for position, (legend, expr) in enumerate(series.items()):
        panel.with_target(_query(expr, legend, position).range())
    return panel


def heat(title: str, about: str, buckets: str, each: str) -> Panel:
    """A histogram of seconds over time, repeated for each value of the variable `each`."""
    colours = heatmap.HeatmapColorOptions().scheme("Blues").steps(64).exponent(0.5).fill("blue")
    return (
        heatmap.Panel()
        .title(title)
        .description(about)
        .with_target(_query(buckets, "{{le}}").range().format(PromQueryFormat.HEATMAP))
        .calculate(False)
        .color(colours.mode(HeatmapColorMode.SCHEME))
        .y_axis(heatmap.YAxisConfig().unit("s").axis_placement(options.AxisPlacement.LEFT))
        .show_tooltip()
        .max_data_points(120)
        .repeat(each)
        .repeat_direction("h")
        .span(24)
        .height(8)
    )


def ranking(title: str, about: str, expr: str, legend: str, unit: str) -> Panel:
    """Bars for the ten largest as of now. A range query would show all that ever ranked."""
    return (
        bargauge.Panel()
        .title(title)
        .description(about)
        .with_target(_query(f"sort_desc(topk(10, {expr}))", legend).instant())
        .unit(unit)
        .min(0)
        .reduce_options(_latest())
        .orientation(options.VizOrientation.HORIZONTAL)
        .display_mode(options.BarGaugeDisplayMode.BASIC)
        .thresholds(_colours("blue"))
        .span(8)
        .height(9)
    )


def timeline(title: str, about: str, expr: str, legend: str, states: dict[str, str]) -> Panel:
    """A band of colour for each series. `states` gives the name and colour of 0, 1, 2 and so on."""
    names = {
        str(code): models.ValueMappingResult(text=name, color=colour, index=code)
        for code, (name, colour) in enumerate(states.items())
    }
    return (
        statetimeline.Panel()
        .title(title)
        .description(about)
        .with_target(_query(expr, legend).range())
        .mappings([models.ValueMap(names)])
        .color_scheme(dashboard.FieldColor().mode(models.FieldColorModeId.FIXED))
        .merge_values(True)
        .no_value("none")
        .span(16)
        .height(8)
    )
