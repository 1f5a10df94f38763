"""Maps and charts, without Streamlit."""
