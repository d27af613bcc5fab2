"""A module a step. Its `controls` lays out the widgets; the rest draws without Streamlit."""
