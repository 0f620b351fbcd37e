"""The scripts that write the generated pages of docs/, and take its pictures."""
