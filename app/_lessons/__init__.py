"""The lessons, free of Dash, for the dashboard and for one file that needs no server."""
