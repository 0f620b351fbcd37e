"""Results as tables of words, which the pages, the terminal, Excel and the documents share."""
