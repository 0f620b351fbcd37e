"""Writes workbooks: tables, blank templates, and refused files with their bad cells marked."""
