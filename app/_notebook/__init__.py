"""What a notebook or a script calls: the dashboard, and its figures."""
