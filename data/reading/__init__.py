"""One pipeline for every record kind: file, sheets of text, tables, named columns in standard units, validation."""
