"""Files as people save them, read into a request. /import and the command line share these.

    bytes → grids (formats/) → tables (regions, choice) → a role's reading (roles/) → plant

A role reads a table as one of the forms in forms/: a chart, or records under headings.
"""
