"""The whole installation in one file, whichever database it uses. docs/backup.md has the format."""
