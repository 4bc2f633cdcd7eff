"""Text tables and workbooks, with a segment a row."""
