"""Results as tables of words, documents for signing, calculation sheets, and the handover file."""
