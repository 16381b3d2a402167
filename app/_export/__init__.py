"""What users take away: the report, CSV files and Python lines."""

from factorscope.app._export.report import TABLES, report, table_csv
from factorscope.app._export.snippets import fit_script, script
from factorscope.app._export.standalone import embedded, explained_html, html_page

__all__ = [
    "TABLES",
    "embedded",
    "explained_html",
    "fit_script",
    "html_page",
    "report",
    "script",
    "table_csv",
]
