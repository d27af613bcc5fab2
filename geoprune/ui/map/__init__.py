"""The deck.gl map: pure functions that build layers, and one that shows them."""
