"""Tables in CSV files, workbooks and pandas frames."""

from deed.files.tables.writing import csv_text

__all__ = ["csv_text"]
