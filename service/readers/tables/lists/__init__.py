"""One record a row, under headings."""
