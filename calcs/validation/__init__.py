"""The worked cases that ship with Pipesizer, run live beside their published answers."""

from calcs.validation.report import validation_report
from calcs.validation.run import Validation, run_validation

__all__ = ["Validation", "run_validation", "validation_report"]
