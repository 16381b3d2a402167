"""The dashboard's pages. Each keeps its layout and its views together."""
