"""The workbook's calculators: live formulas that Excel 2016 and LibreOffice share, no macros."""
