"""The script that Streamlit runs."""

import streamlit as st

from sizing.web import pages

st.set_page_config("battery-sizing", layout="wide")
st.navigation(
    [
        st.Page(pages.size, title="Size a system", default=True),
        st.Page(pages.ageing, title="Compare ageing models", url_path="ageing"),
        st.Page(pages.vehicle, title="Vehicle", url_path="vehicle"),
        st.Page(pages.v2g, title="V2G", url_path="v2g"),
    ],
    position="top",
).run()
