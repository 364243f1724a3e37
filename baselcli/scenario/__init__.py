"""Economic data and scenarios: panels, series, scenario files, and the paths of their drivers."""
