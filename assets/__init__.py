"""Styles and scripts. A package, so that a wheel carries them."""
