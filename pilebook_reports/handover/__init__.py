"""The handover list and the dossier of clause 5.4.2."""
