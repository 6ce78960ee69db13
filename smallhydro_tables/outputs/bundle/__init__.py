"""The bundle for an office: workbook, book, database and files."""
