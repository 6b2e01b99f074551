"""The compartment diagram: where its boxes, arrows and rates stand."""
