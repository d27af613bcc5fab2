"""The Learn page's lesson: its words, its scenes, and what the engine makes of them."""
