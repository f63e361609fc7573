"""The operator's side: the server, its settings and limits, its logs and metrics."""
