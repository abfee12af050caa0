"""From an OpenStreetMap extract to the inputs of netconvert."""
