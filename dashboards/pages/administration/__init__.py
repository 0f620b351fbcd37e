"""Settings, accounts, backups and the history."""
