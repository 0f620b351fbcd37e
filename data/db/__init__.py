"""The database: transactions, queries, inserts, the journal and backups."""
