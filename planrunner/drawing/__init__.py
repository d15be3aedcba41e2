"""Line drawings in SVG, for the report and for each method's set-up."""
