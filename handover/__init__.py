"""Results as tables, drawings and documents, and the handover list and dossier of clause 5.4.2."""
