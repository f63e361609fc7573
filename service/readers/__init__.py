"""Files as people save them, read into a request. /import and the command line share these."""
