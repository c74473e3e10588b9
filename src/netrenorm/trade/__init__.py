"""From tidy tables of trade, GDP and distances to one network of countries."""
