"""What the charts draw, as plain data. The scripts in `static/scheduling` hand it to Plotly."""
