"""Everything that meets the outside: HTTP, files and the command line."""
