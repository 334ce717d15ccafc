"""A calculation's working as plain data, which pages and PDFs both draw."""
