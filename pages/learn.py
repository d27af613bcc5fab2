"""Learn: geometric pruning in ten steps and a quiz."""

from geoprune.ui.learn import learn_page

learn_page()
