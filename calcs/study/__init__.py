"""A parametric study: one numeric input of any kind over a range, for a table and a chart."""

from calcs.study.parameters import Parameter, study_parameters
from calcs.study.report import StudyColumn, study_columns, study_report
from calcs.study.run import StudyInput, StudyResult, read_study, run_study

__all__ = [
    "Parameter",
    "StudyColumn",
    "StudyInput",
    "StudyResult",
    "read_study",
    "run_study",
    "study_columns",
    "study_parameters",
    "study_report",
]
