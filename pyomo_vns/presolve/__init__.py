"""From a `Problem` to the presolved problem that the searches take, and from its solutions back."""
