"""pymoo problems, operators and the NSGA-II loop."""
