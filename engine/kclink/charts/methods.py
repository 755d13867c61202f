"""One point's reference value by each method, with its U."""

import altair as alt
import polars as pl

from kclink.analysis.summary import reference_text
from kclink.analysis.tables import with_unit
from kclink.charts import palette
from kclink.charts.plot import Layers, Plot, in_order, template
from kclink.model.study import Study


def methods_plot(study: Study, references: pl.DataFrame, point: str) -> Plot:
    """`references` are one comparison's rows of `Alternatives.references` at the point."""
    known = references.drop_nulls("value")
    value, U = pl.col("value"), pl.col("U").fill_null(0)
    data = known.select(
        "value",
        "in_use",
        label=pl.when("in_use").then(pl.format("{} (in use)", "method")).otherwise("method"),
        low=value - U,
        high=value + U,
        order=pl.int_range(pl.len()),
        text=pl.Series(
            [reference_text(*row) for row in known["value", "U"].rows()], dtype=pl.String
        ),
    )
    spec = _template(with_unit("Reference value", study.unit(point)), 27 * data.height)
    of = f" of {known['comparison'][0]}" if known.height else ""
    return Plot(
        spec, data, f"The reference value{of} at {point} by each method", "Bars are U with k = 2."
    )


@template
def _template(title: str, height: int) -> Layers:
    def x(field: str) -> alt.X:
        scale = alt.Scale(zero=False, nice=False, padding=16)
        return alt.X(f"{field}:Q", title=title, scale=scale, axis=alt.Axis(tickCount=6))

    colour = alt.when("datum.in_use").then(alt.value(palette.GREEN))
    methods = alt.Chart().encode(
        y=in_order(alt.Y, "label", title=None, axis=alt.Axis(labelOverlap=False, labelLimit=260)),
        color=colour.otherwise(alt.value(palette.BLUE)),
        tooltip=[alt.Tooltip("label:N", title="Method"), alt.Tooltip("text:N", title=title)],
    )
    in_use = alt.Chart().transform_filter("datum.in_use")
    return alt.layer(
        in_use.mark_rect(color=palette.GREY, opacity=0.2).encode(x=x("low"), x2="high:Q"),
        methods.mark_rule(strokeWidth=2.5).encode(x=x("low"), x2="high:Q"),
        methods.mark_point(filled=True, size=100, opacity=1).encode(x=x("value")),
    ).properties(height=height)
