"""The Windows package: its builder (`package`), what starts it (`start.c`, `launcher/`) and its trial (`main_job`)."""
