"""Prices from Yahoo Finance. yfinance is imported only when a request is needed."""
