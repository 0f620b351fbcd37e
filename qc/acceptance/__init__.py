"""The items of table 5.4.3 and the verdict of clause 5.4.4, which `verdict.decide` gives."""
