"""Tests of whole installations, run as real processes."""
