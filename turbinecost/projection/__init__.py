"""Cost forecasts, their backtests, and exports for energy-system models."""
