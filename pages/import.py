"""How do I get my own comparison in?"""

import streamlit as st

from kclink.analysis import summary, tables
from kclink.charts.doe import doe_plot
from kclink.errors import KclinkError
from kclink.evaluation import Evaluation
from kclink.files.reading.limits import MB, MOST_BYTES
from kclink.files.reading.table import Reading, id_of, title_of
from kclink.files.reading.template import template_workbook
from kclink.model.study import Study
from kclink.notation import counted
from pages.widgets import data, draft, frame, mapping, session, show

KINDS = ("csv", "tsv", "txt", "xlsx", "xlsm", "xls", "ods", "ncb")
PASTED = "Pasted table"
PREVIEW_ROWS = 50


def save(study: Study, replace: bool) -> None:
    with st.spinner("Saving", show_time=True):
        data.writable_store().save(study, replace=replace)
    session.current().histories.pop(study.info.id, None)
    session.choose_study(study.info.id)
    draft.forget()
    # New keys empty the inputs for the next table.
    st.session_state["imports"] = turn + 1
    st.session_state["imported"] = study.info.title


def headline(reading: Reading, found: Evaluation | KclinkError | None) -> str:
    if isinstance(found, Evaluation):
        study = found.study
        labs = counted(study.participants["lab"].n_unique(), "lab")
        points = counted(study.points.height, "point")
        return f"Read {counted(study.results.height, 'result')} of {labs} at {points}."
    steps = [
        f"answer {counted(len(reading.questions), 'question')}" if reading.questions else "",
        f"mend {counted(len(reading.problems), 'problem')}" if reading.problems else "",
    ]
    return f"To read this table, {' and '.join(filter(None, steps)) or 'mend 1 problem'}."


def preview(evaluation: Evaluation) -> None:
    names = evaluation.study.point_names
    show.section("A first look")
    with st.container(horizontal=True, vertical_alignment="center"):
        point = names[0]
        if len(names) > 1:
            point = st.selectbox("Point", names, label_visibility="collapsed", width=220)
        show.text(summary.headline(evaluation, point=point))
    show.plot(doe_plot(evaluation, point))
    rows = evaluation.on(point=point)
    show.table(tables.results_table(evaluation, rows.head(PREVIEW_ROWS)))
    if rows.height > PREVIEW_ROWS:
        show.caption(f"The first {PREVIEW_ROWS} of {rows.height:,} results at {point}.")


frame.enter()
turn = st.session_state.get("imports", 0)
top = st.container(gap="xsmall")
frame.problems()

left, right = st.columns(2)
with left:
    upload = st.file_uploader(
        "Upload a file",
        KINDS,
        key=f"upload-{turn}",
        max_upload_size=MOST_BYTES // MB,
        disabled=not data.writable(),
    )
with right:
    pasted = st.text_area(
        "Paste a table",
        placeholder="Copy it from Excel or Word with its headers, then click outside this box.",
        height=100,
        key=f"paste-{turn}",
        disabled=upload is not None or not data.writable(),
    )
table = None
if upload is not None:
    table = draft.draft_of(upload.name, upload.getvalue())
elif pasted.strip():
    table = draft.draft_of(PASTED, pasted.encode(errors="replace"))
else:
    draft.forget()

bar = st.container(horizontal=True, vertical_alignment="bottom")
proposed = title_of(upload.name) if upload else PASTED
title = bar.text_input("Comparison name", placeholder=proposed, width=420, key=f"name-{turn}")
title = title.strip() or proposed
outcome = st.container(gap=None)
with outcome:
    reading = table.reading() if table else None
    readable = reading and not reading.questions and not reading.problems
    found = table.evaluation(reading, title) if table and reading and readable else None
ready = found.study if isinstance(found, Evaluation) else None

taken = data.studies().filter(id=id_of(title))
replace = False
with bar:
    button = st.container(width="content")
    if ready and taken.height and not taken["shipped"][0]:
        words = f"Replace my study “{taken['title'][0]}”"
        replace = st.checkbox(show.plain(words), key=f"replace-{turn}-{id_of(title)}")
    st.space("stretch")
    st.download_button(
        "Download a template",
        template_workbook,
        "kclink-template.xlsx",
        icon=":material/download:",
        type="tertiary",
    )
# A flag, so that the click outlives a run that is cut short, and saves what this run has read.
button.button(
    "Save",
    type="primary",
    disabled=not data.writable(),
    on_click=lambda: st.session_state.update(saving=True),
)
if st.session_state.pop("saving", False):
    try:
        if ready is None:
            step = "settle what is listed below" if table else "upload or paste a table"
            raise KclinkError(f"First {step}.")
        if taken.height and not replace:
            advice = "" if taken["shipped"][0] else ", or tick Replace"
            raise KclinkError(
                f"There is a study “{taken['title'][0]}”. Choose another name{advice}."
            )
        with outcome:
            save(ready, replace)
    except KclinkError as error:
        with outcome:
            show.error(f"Nothing was saved. {error}")
    else:
        st.rerun()

with top:
    if table and reading:
        st.session_state.pop("imported", None)
        show.answer(headline(reading, found))
    elif imported := st.session_state.get("imported"):
        show.answer(f"Saved “{imported}”.")
        with st.container(horizontal=True):
            st.page_link("pages/results.py", label="See the results", icon=":material/insights:")
            words = "Describe and link it in the Builder"
            st.page_link("pages/builder.py", label=words, icon=":material/link:")
    else:
        show.answer("Upload or paste your table as it is.")
        show.text(
            "It needs the labs and their values or DoEs. Uncertainties, points, units and dates "
            "are read where it has them, in a long table or a wide one."
        )
    if not data.writable():
        show.info(data.READ_ONLY)

if table and reading:
    mapping.questions(table, reading)
    if reading.problems:
        show.section("Problems")
        mapping.problems(reading)
    if isinstance(found, KclinkError):
        show.error(found)
    if reading.columns:
        show.section("How each column was understood")
        mapping.columns(table, reading)
    mapping.notes(reading)
    mapping.settings(table, upload is not None)
    if isinstance(found, Evaluation):
        preview(found)
