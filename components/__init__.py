"""Everything that speaks Dash, plotly or HTTP."""
