"""Files as people save them, read into a request. /import and the command line share these.

The data passes the folders in this order:

    source      a file's bytes, and what the caller says about reading them
    formats/    bytes → sheets of cells
    tables/     a part of a sheet → a chart, or a list of records under headings
    roles/      a chart or a list → flows, places or rules of the plant
    drawings/   a CAD drawing → a floor, blocks or a layout
    assembly/   which table plays which role; the request, and the account of it
"""
