"""Reading users' files, writing spreadsheets, and the database."""
