"""A floor plan as tables, a drawing, a page, a workbook and a CAD file."""
