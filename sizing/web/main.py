"""The script that Streamlit runs. Its argument, if it has one, is the address of the weather service."""

import gc

import streamlit as st

from sizing.web import ageing, car, size

gc.set_threshold(100_000)  # Imports and compiling make millions of objects, and looking through them is slow.
st.set_page_config("battery-sizing", layout="wide")
st.html("<style>[data-testid=stMainBlockContainer] { max-width: 68rem; padding-top: 4.5rem; }</style>")
st.navigation(
    [
        st.Page(size.size, title="Size a system", default=True),
        st.Page(car.v2g, title="Two-way charger", url_path="v2g"),
        st.Page(car.vehicle, title="Vehicle", url_path="vehicle"),
        st.Page(ageing.calibrate, title="Calibrate", url_path="calibrate"),
        st.Page(ageing.compare, title="Compare ageing models", url_path="ageing"),
    ],
    position="top",
).run()
