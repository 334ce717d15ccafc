"""PDFs: calculation sheets, the calculation book and issued line lists."""
