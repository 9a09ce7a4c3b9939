"""Charts as plain dictionaries in the schema of plotly.js."""
