"""From the publishers' files of trade, GDP and distances to one network of countries."""
