"""What users take away: the report, CSV files and Python lines."""

from factorscope.app._export.report import Evidence, report
from factorscope.app._export.snippets import fit_script, script
from factorscope.app._export.standalone import embedded, explained_html, html_page
from factorscope.app._export.tables import TABLES, named_csv, table_csv

__all__ = [
    "TABLES",
    "Evidence",
    "embedded",
    "explained_html",
    "fit_script",
    "html_page",
    "named_csv",
    "report",
    "script",
    "table_csv",
]
