"""The script that Streamlit runs for every page."""

from dashboards.frame import main
from pilebook.page_access import keeping_connections

with keeping_connections():
    main()
