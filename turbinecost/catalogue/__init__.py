"""The engineering-learning model, fitted to a price catalogue."""
