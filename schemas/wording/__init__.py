"""Text in English and Chinese, and the words for each status."""
