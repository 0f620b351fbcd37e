"""The script that Streamlit runs for every page."""

from dashboards.frame import main

main()
