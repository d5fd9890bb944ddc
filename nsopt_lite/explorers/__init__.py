"""Controls and dragging. The mathematics is in `model`, and the drawing in `plots`."""
