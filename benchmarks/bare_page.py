"""The floor for `what_if.py`: a Streamlit page that only redraws one chart of error bars."""

import altair as alt
import polars as pl
import streamlit as st

labs = int(st.query_params.get("labs", 13))
U = float(st.text_input("U(x)", "10"))
bars = pl.DataFrame(
    [
        {"lab": f"L{i}", "side": side, "doe": i % 7, "U": U if (i, side) == (0, "after") else 10}
        for i in range(labs)
        for side in ("before", "after")
    ]
).with_columns(low=pl.col("doe") - pl.col("U"), high=pl.col("doe") + pl.col("U"))
base = alt.Chart(bars).encode(x="lab:N", xOffset="side:N", color="side:N")
st.altair_chart(
    base.mark_rule().encode(y="low:Q", y2="high:Q") + base.mark_point().encode(y="doe:Q")
)
