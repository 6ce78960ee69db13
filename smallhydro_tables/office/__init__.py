"""The bundle for offices without Python: workbook, table book, database and CSV files."""
