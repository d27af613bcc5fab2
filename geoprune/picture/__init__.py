"""What to draw of a decision. It may use pydeck, and knows nothing of Streamlit."""
