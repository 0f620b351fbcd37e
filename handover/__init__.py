"""The handover list of clause 5.4.2."""
