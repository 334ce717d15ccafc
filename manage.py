#!/usr/bin/env python
"""Django's command line."""

import os
import sys

from django.core.management import execute_from_command_line

if __name__ == "__main__":
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "pipesizer.settings")
    if "runserver" in sys.argv:
        # The development server cannot speak the HTTPS that team mode otherwise requires.
        os.environ.setdefault("PIPESIZER_URL", "http://127.0.0.1")
    execute_from_command_line(sys.argv)
