"""The dashboard's entry point: `streamlit run app.py`."""

from invmodels.ui.page import navigation

navigation().run()
