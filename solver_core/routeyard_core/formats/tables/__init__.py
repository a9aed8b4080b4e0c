"""Problems as workbooks and as folders of CSV files."""

from routeyard_core.formats.tables.sources import read_tables, read_uploaded_tables
from routeyard_core.formats.tables.writing import template_workbook, write_tables, write_template

__all__ = [
    "read_tables",
    "read_uploaded_tables",
    "template_workbook",
    "write_tables",
    "write_template",
]
