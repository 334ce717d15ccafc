"""Understanding a line list: its header, columns, units and rows. No Django here."""
