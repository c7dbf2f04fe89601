"""A result as people see it: tables, drawings, a page and a workbook, all from one `Summary`."""
