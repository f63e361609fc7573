"""CAD drawings in DXF, as a floor, as blocks or as a layout.

Its libraries take a third of a second to import, so it is imported only where there is a drawing.
"""
