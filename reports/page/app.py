"""The page's script, which Streamlit runs for each request."""

from collections import Counter

import streamlit as st

from reports.blocks import STYLE
from reports.page import draw, sections, source, summary
from warehouse.errors import BroodlineError

WATCH_SECONDS = 10


@st.fragment(run_every=WATCH_SECONDS)
def follow_releases() -> None:
    if st.session_state["stamp"] != source.stamp():
        st.rerun()


st.set_page_config(page_title="Broodline", layout="wide")
st.html(f"<style>{STYLE} .block-container {{ padding-top: 4.5rem; max-width: 80rem; }}</style>")
st.session_state.update(stamp=source.stamp(), drawn=Counter(), subject="")
pages = sections.pages()
page = st.navigation(list(pages.values()), position="top")
try:
    if source.workspace().database.exists():
        page.run()
    else:
        summary.show_unpublished()
except BroodlineError as error:
    draw.text(str(error), "problem")
follow_releases()
