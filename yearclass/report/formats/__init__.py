"""A document as a page, a Word file or a workbook."""
