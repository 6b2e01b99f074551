"""The baseline for `page.py`: one callback, the NumPy loop and `go.Figure`. Run it with a port."""

import sys

import numpy as np
import plotly.graph_objects as go
from dash import Dash, Input, Output, dcc, html
from peers import MODELS, vectorised_numpy
from plotly.subplots import make_subplots

from epinoise.service.scenarios.scenario import Scenario

SCENARIO = Scenario.of_preset(MODELS["logistic-sir"], "fig-1")

app = Dash()
slider = dcc.Slider(0, 0.2, 0.001, value=0.1, id="beta", marks=None, updatemode="drag", allow_direct_input=False)
app.layout = [html.Div(slider, style={"width": 240}), dcc.Graph(id="paths", style={"height": 600, "width": 800})]


@app.callback(Output("paths", "figure"), Input("beta", "value"))
def draw(beta: float) -> go.Figure:
    states, t = vectorised_numpy(SCENARIO.with_values({"beta": beta}))(), SCENARIO.grid.times[1:]
    figure = make_subplots(3, 2, shared_yaxes=True, column_widths=[3, 1])
    for row, values in enumerate(states.swapaxes(0, 1), 1):
        low, high = np.quantile(values, [0.05, 0.95], axis=1)
        lines = [
            go.Scatter(x=t, y=low),
            go.Scatter(x=t, y=high, fill="tonexty"),
            go.Scatter(x=t, y=values.mean(axis=1)),
        ]
        figure.add_traces(lines + [go.Scatter(x=t, y=path, opacity=0.3) for path in values.T[:24]], row, 1)
        figure.add_trace(go.Histogram(y=values[-1], histnorm="probability density"), row, 2)
    return figure.update_layout(showlegend=False)


if __name__ == "__main__":
    app.run(port=sys.argv[1])
