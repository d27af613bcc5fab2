"""What a visitor has chosen, and the cities and runs that visitors share."""
