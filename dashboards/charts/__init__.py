"""The Plotly charts of the pages."""
