"""The dashboard and the command. Its routes and flags are public; its modules are not."""
