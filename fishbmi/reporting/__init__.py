"""Handing a result on: as a page to read, or as files for a GIS or a spreadsheet."""
