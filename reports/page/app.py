"""The page's script, which Streamlit runs for each request."""

from collections import Counter

import streamlit as st

from reports.blocks import TextStyle
from reports.markup import BLOCK_CSS
from reports.page import draw, release, sections, source
from warehouse.errors import BroodlineError

POLL_SECONDS = 10


@st.fragment(run_every=POLL_SECONDS)
def rerun_on_change() -> None:
    """Redraw the page if a release was published, or a refresh ended, since it was drawn."""
    if st.session_state["change_marker"] != source.read_change_marker():
        st.rerun()


st.set_page_config(page_title="Broodline", layout="wide")
st.html(f"<style>{BLOCK_CSS} .block-container {{ padding-top: 3.5rem; max-width: 90rem; }}</style>")
st.session_state.update(
    change_marker=source.read_change_marker(), key_counts=Counter(), download_prefix=""
)
pages = sections.build_pages()
page = st.navigation(list(pages.values()), position="top")
try:
    if source.get_workspace().database.exists():
        with source.reading_release():
            page.run()
    else:
        release.show_unpublished()
except BroodlineError as error:
    draw.show_text(str(error), TextStyle.PROBLEM)
rerun_on_change()
