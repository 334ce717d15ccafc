"""Networks as tables of cells, for editing and for workbooks, and as files."""
