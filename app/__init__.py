"""The dashboard and the command. Their flags and routes are public; their modules are not."""
