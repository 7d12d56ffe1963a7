"""Items in many bins: `pack`, and the route for any model that has that shape."""
