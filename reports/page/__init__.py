"""The Streamlit page: `app` is its script, and the other modules are its sections."""
