"""The pages' parts. Only this package, `app.py` and `pages/` import Streamlit or pydeck."""
