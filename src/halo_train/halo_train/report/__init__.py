"""One offline HTML page about a bundle."""

from halo_train.report.page import write_report

__all__ = ["write_report"]
