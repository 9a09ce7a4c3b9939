"""From a front to one schedule."""
