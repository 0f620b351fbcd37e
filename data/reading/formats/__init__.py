"""Opens each file format as sheets of text: CSV, Excel, OpenDocument, HTML, AGS4 and DXF."""
