"""Reading any table file into rows of cells, within stated limits. No Django here."""
