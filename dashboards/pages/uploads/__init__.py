"""Uploading files, and answering the doubts that they raise."""
