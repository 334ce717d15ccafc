"""Proving that history was not altered, in the database or in a bundle."""
