"""Quantities in (parse, fields) and out (display). Everything between is SI."""
