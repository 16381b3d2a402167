"""Every page that the server knows."""

from factorscope.app._pages import data, explorer, factors, lab, learn, rolling

PAGES = (explorer.PAGE, rolling.PAGE, factors.PAGE, lab.PAGE, *learn.PAGES, data.PAGE)
