"""CAD drawings in DXF, as a floor, as blocks or as a layout."""
